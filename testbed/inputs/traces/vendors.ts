// The logs of CDNs, servers and research data sets that name their fields. A new one is one more
// entry. Those without names are in formats/line-log.ts.
import type { TimeUnit } from '../../../topology/trace-reading.js';
import { plainName, type FieldNames } from './fields.js';

export interface Vendor {
  name?: string;
  /** Names that only this vendor has. All of one list must be there. */
  marks: string[][];
  /** A field that is not found by these is sought by its usual names. */
  fields: FieldNames;
  timeUnit?: TimeUnit;
  /** By field: the values that mark a request from one of its own caches, and not from a viewer. */
  internal?: Record<string, RegExp>;
}

const FALSE = /^(false|0)$/i;
const TRUE = /^(true|1)$/i;

/** Azure nests its fields in a storage account, and adds their types in Log Analytics. */
const azure = (name: string): string[] => [
  `properties.${name}`,
  ...['', '_s', '_d', '_b'].map((type) => name + type),
];

/** Each may come as JSON, as a table or in the W3C's format. */
const VENDORS: Vendor[] = [
  {
    name: 'Cloudflare',
    marks: [['ClientRequestURI'], ['ClientRequestPath']],
    fields: {
      time: ['EdgeStartTimestamp', 'EdgeEndTimestamp'],
      client: ['ClientIP'],
      method: ['ClientRequestMethod'],
      status: ['EdgeResponseStatus'],
      host: ['ClientRequestHost'],
      id: ['ClientRequestURI', 'ClientRequestPath'],
      contentRange: ['ResponseHeaders.content-range'],
      range: ['RequestHeaders.range'],
      size: ['EdgeResponseBodyBytes', 'EdgeResponseBytes'],
    },
    internal: { ClientRequestSource: /^(?!eyeball$)./, WorkerSubrequest: TRUE },
  },
  {
    name: 'Akamai DataStream',
    marks: [['reqPath']],
    fields: {
      time: ['reqTimeSec'],
      client: ['cliIP'],
      method: ['reqMethod'],
      status: ['statusCode'],
      host: ['reqHost'],
      id: ['reqPath'],
      query: ['queryStr'],
      range: ['range'],
      size: ['bytes', 'rspContentLen', 'objSize', 'totalBytes'],
    },
    internal: { isMidgress: TRUE },
  },
  {
    name: 'Fastly',
    marks: [
      ['url', 'response_body_size'],
      ['url', 'resp_body_size'],
      ['url', 'fastly_server'],
      ['url', 'time_start'],
    ],
    fields: {
      time: ['timestamp', 'time_start'],
      client: ['client_ip'],
      method: ['request_method', 'method', 'request'],
      status: ['response_status', 'status'],
      host: ['host'],
      id: ['url'],
      size: ['response_body_size', 'resp_body_size'],
    },
    internal: { fastly_is_edge: FALSE },
  },
  {
    name: 'Google Cloud CDN',
    marks: [['httpRequest.requestUrl']],
    fields: {
      time: ['timestamp'],
      client: ['httpRequest.remoteIp'],
      method: ['httpRequest.requestMethod'],
      status: ['httpRequest.status'],
      host: [],
      id: ['httpRequest.requestUrl'],
      range: ['jsonPayload.rangeHeader'],
      size: ['httpRequest.responseSize'],
    },
    internal: { 'jsonPayload.parentInsertId': /./, 'httpRequest.userAgent': /^Cloud-CDN-Google/ },
  },
  {
    name: 'Azure Front Door',
    marks: azure('requestUri').map((name) => [name, name.replace('requestUri', 'responseBytes')]),
    fields: {
      time: ['time', 'TimeGenerated', 'TimeGenerated [UTC]'],
      client: azure('clientIp'),
      method: azure('httpMethod'),
      status: azure('httpStatusCode'),
      host: [],
      id: azure('requestUri'),
      size: azure('responseBytes'),
    },
    internal: Object.fromEntries(azure('isReceivedFromClient').map((name) => [name, FALSE])),
  },
  {
    name: 'CloudFront or W3C',
    marks: [['cs-uri-stem'], ['cs-uri']],
    fields: {
      date: ['date'],
      time: ['timestamp(ms)', 'timestamp', 'time'],
      client: ['c-ip'],
      method: ['cs-method'],
      status: ['sc-status'],
      host: ['x-host-header', 'cs(Host)'],
      id: ['cs-uri-stem', 'cs-uri'],
      query: ['cs-uri-query'],
      rangeStart: ['sc-range-start'],
      rangeEnd: ['sc-range-end'],
      size: ['sc-bytes', 'sc-content-len'],
      length: ['sc-content-len'],
    },
  },
  {
    name: 'Caddy',
    marks: [['request.uri', 'request.host', 'ts']],
    fields: {
      time: ['ts'],
      client: ['request.client_ip', 'request.remote_ip', 'request.remote_addr'],
      method: ['request.method'],
      status: ['status'],
      host: ['request.host'],
      id: ['request.uri'],
      contentRange: ['resp_headers.Content-Range'],
      range: ['request.headers.Range'],
      size: ['size'],
    },
  },
  {
    name: 'Traefik',
    marks: [['RequestPath', 'DownstreamStatus']],
    fields: {
      time: ['StartUTC', 'StartLocal', 'time'],
      client: ['ClientHost'],
      method: ['RequestMethod'],
      status: ['DownstreamStatus'],
      host: ['RequestHost'],
      id: ['RequestPath'],
      contentRange: ['downstream_Content-Range'],
      range: ['request_Range'],
      size: ['DownstreamContentSize'],
    },
  },
  {
    // Its JSON has whatever keys its user chose, which are mostly the names of its variables.
    name: 'nginx',
    marks: [['body_bytes_sent'], ['bytes_sent', 'remote_addr'], ['request_uri', 'remote_addr']],
    fields: {
      time: ['msec', 'time_iso8601', 'time_local'],
      client: ['remote_addr'],
      method: ['request_method'],
      host: ['host', 'http_host', 'server_name'],
      id: ['request_uri', 'request', 'uri'],
      query: ['args', 'query_string'],
      contentRange: ['sent_http_content_range'],
      range: ['http_range'],
      size: ['body_bytes_sent', 'bytes_sent'],
    },
  },
  {
    // Here `host` is the client, as it is in the format's definition.
    name: 'Common log as a table',
    marks: [
      ['host', 'logname'],
      ['host', 'ident'],
      ['host', 'user', 'code'],
    ],
    fields: { client: ['host'], host: [] },
  },
  {
    name: 'Wikimedia',
    marks: [['hashed_path_query'], ['hashed_host_path_query'], ['hashed_host_and_path']],
    fields: {
      time: ['relative_unix'],
      id: ['hashed_path_query', 'hashed_host_path_query', 'hashed_host_and_path'],
      size: ['response_size'],
    },
    timeUnit: 's',
  },
  {
    name: 'Meta CDN',
    marks: [['cacheKey', 'objectSize', 'responseSize']],
    fields: { id: ['cacheKey'], size: ['responseSize'], length: ['objectSize'], headerBytes: [] },
  },
  {
    name: 'Meta key-value',
    marks: [['key', 'op', 'op_count']],
    fields: { time: ['op_time'], method: ['op'], id: ['key'], size: ['size'], count: ['op_count'] },
  },
  {
    name: 'MovieLens',
    marks: [['userId', 'movieId', 'rating']],
    fields: { client: ['userId'], id: ['movieId'] },
  },
];

export function vendorOf(names: string[]): Vendor | undefined {
  const plain = new Set(names.map(plainName));
  return VENDORS.find(({ marks }) =>
    marks.some((all) => all.every((name) => plain.has(plainName(name)))),
  );
}

/** The columns that can mark a row as internal, each with the values that do. */
export function internalMarksIn(names: string[], vendor?: Vendor): [number, RegExp][] {
  const plain = names.map(plainName);
  return Object.entries(vendor?.internal ?? {})
    .map(([name, value]): [number, RegExp] => [plain.indexOf(plainName(name)), value])
    .filter(([column]) => column >= 0);
}

export function isVendorsName(name: string): boolean {
  return NAMES.has(plainName(name));
}

const NAMES = new Set(
  VENDORS.flatMap(({ fields: { id = [], size = [], time = [] } }) =>
    [...id, ...size, ...time].map(plainName),
  ),
);
