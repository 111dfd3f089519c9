// Logs whose fields are known by their places in the line, which a regular expression takes apart.
import type { TimeUnit, TraceFormat } from '../../../../topology/trace-reading.js';
import { LineSplitter } from '../line-splitter.js';
import { SYSLOG_PREFIX, areTypical, type TextFormat } from './text-format.js';

interface LineLog {
  format: TraceFormat;
  name: string;
  /** Its groups are named for their fields, and `url` and `path` are ids. */
  entry: RegExp;
  timeUnit?: TimeUnit;
}

const joined = (...parts: RegExp[]): RegExp => new RegExp(parts.map((p) => p.source).join(''));

const REQUEST = /"(?<method>[^\s"]*) ?(?<url>(?:[^"\\]|\\.)*?)(?: HTTP\/[^\s"]+| - ?)?"/;
/** A `Range` or `Content-Range` header that was added to the end of a format. */
const LATER_RANGE = /(?:\s.*?(?<range>bytes[= ]\d*-[\d, -]*)|\s|$)/;

const LINE_LOGS: LineLog[] = [
  {
    format: 's3',
    name: 'Amazon S3',
    entry: joined(
      /^\S+ (?<host>\S+) \[(?<time>\d[^\]]+)\] (?<client>\S+) \S+ \S+ /,
      // Only an object's download counts as a GET: not a listing, a copy or the reading of an ACL.
      /(?:(?:REST|WEBSITE)\.(?=GET\.OBJECT ))?(?<method>GET(?=\.OBJECT )|[A-Z\d]+\.\S+)\S* /,
      /(?<path>\S+) (?:"[^"?]*(?:\?(?<query>[^\s"]*))?[^"]*"|-) (?<status>\d{3}|-) \S+ (?<size>\d+|-) /,
    ),
  },
  {
    format: 'elb',
    name: 'AWS load balancer',
    entry: joined(
      /^(?:[a-z\d]+ )?(?<time>\d{4}-\S+Z) \S+ (?<client>\S+):\d+ \S+ (?:[-\d.]+ ){3}/,
      /(?<status>\d+|-) \S+ \d+ (?<size>\d+) /,
      REQUEST,
    ),
  },
  {
    format: 'haproxy',
    name: 'HAProxy',
    entry: joined(
      SYSLOG_PREFIX,
      /(?<client>\S+):\d+ \[(?<time>\d[^\]]+)\] \S+ \S+ (?:[-+\d]+\/){4}[-+\d]+ /,
      /(?<status>-?\d+) \+?(?<size>\d+) (?:[^"]*?(?<range>bytes[= ]\d*-[\d, -]*))?.*? /,
      REQUEST,
    ),
  },
  {
    // Also the default of nginx, varnishncsa, Traefik and Fastly, and Traffic Server's `common`.
    format: 'apache',
    name: 'Common log',
    entry: joined(
      SYSLOG_PREFIX,
      // A virtual host has a name or a port, and a client follows it.
      /(?:(?<host>[\w.-]+:\d+|[\d.-]*[A-Za-z][\w.-]*(?= \S+ \S+ \S+ \[)) (?![-"]))?/,
      /(?<client>\S+) [^[]*\[(?<time>\d[^\]]+)\] +/,
      REQUEST,
      / +(?<status>\d{3}) +(?<size>\d+|-)/,
      LATER_RANGE,
    ),
  },
  {
    // Also Traffic Server's default.
    format: 'squid',
    name: 'Squid',
    entry: joined(
      /^(?<time>\d+\.\d+)\s+-?\d+\s+(?<client>\S+)\s+\w+\/(?<status>\d{3})\s+(?<size>\d+)\s+/,
      /(?<method>\S+)\s+(?<url>\S+)/,
      LATER_RANGE,
    ),
  },
  {
    format: 'akamai',
    name: 'Akamai DataStream',
    entry: joined(
      // Spaces or tabs part the fields, and a stream may have more of them before the bytes.
      /^(?:\S+\s){1,4}(?<time>\d{10}(?:\.\d+)?)\s(?:\S+\s){0,12}?/,
      /(?<size>\d+|-)\s(?<client>\S+)\s(?<status>\d{3})\sHTTP\S*\s/,
      /(?<host>\S+)\s(?<method>[A-Z]+)\s(?<path>\S+)(?:.*?\s(?<range>\d+-\d*)(?:\s|$))?/,
    ),
  },
  {
    format: 'bunny',
    name: 'Bunny',
    entry: joined(
      /^[A-Z_-]+\|(?<status>\d{1,3})\|(?<time>\d{13})\|(?<size>\d+)\|\d+\|(?<client>[^|]*)\|/,
      /[^|]*\|(?<url>[^|]+)\|/,
      // Extended logging adds the body's bytes and the range, after the request's id and the country.
      /(?:.*\|[\da-f]{32}\|[^|]*\|(?<length>\d+)\|(?<range>[^|]*))?/,
    ),
  },
  {
    format: 'twitter',
    name: 'Twitter',
    entry: joined(
      /^(?<time>\d+),(?<id>.+),\d+,(?<size>\d+),(?<client>\d+),/,
      /(?<method>gets?|set|add|replace|cas|append|prepend|delete|incr|decr),\d+$/,
    ),
    timeUnit: 's',
  },
  {
    format: 'movielens',
    name: 'MovieLens',
    entry: /^(?<client>\d+)(::|\t)(?<id>\d+)\2[0-5](?:\.[05])?\2(?<time>[89]\d{8}|1\d{9})$/,
  },
];

function lineFormat({ format, name, entry, timeUnit }: LineLog): TextFormat {
  const names = [...entry.source.matchAll(/\(\?<(\w+)>/g)].map(([, group]) => group!);
  const fields = Object.fromEntries(
    names.map((group) => [group === 'url' || group === 'path' ? 'id' : group, [group]]),
  );
  const read = (line: string): (string | undefined)[] | string => {
    const groups = entry.exec(line)?.groups;
    return groups ? names.map((group) => groups[group]) : `it is not in the ${format} format`;
  };
  return {
    name: format,
    recognises: (lines) => areTypical(lines, entry),
    layoutOf: () => ({
      names,
      vendor: { name, marks: [], fields, timeUnit },
      isFixed: true,
      sample: [],
      headerLines: 0,
      splitterFor: (used) => new LineSplitter(read, used, 'latin1'),
    }),
  };
}

/** The first that fits reads a file. */
export const lineFormats: TextFormat[] = LINE_LOGS.map(lineFormat);
