// What is one object, and what is a viewer's request, where a CDN logs more than that.
import { expect, test } from 'vitest';
import { warningsOf } from '../../../../testbed/inputs/traces/warnings.js';
import { replayTrace } from '../../../../testbed/studies/trace-replay/replay-trace.js';
import { logLine, scratchFile } from '../../../support/traces.js';

const IP = '192.0.2.1';
const URL = 'https://v.example/a.ts';
const TIME = '2024-03-05T12:00:00.1234567Z';
const lines = (...rows) =>
  rows.map((row) => (typeof row === 'string' ? row : JSON.stringify(row))).join('\n');
const urls = (...all) => all.map((url) => logLine(0, IP, url, 900)).join('');

async function replay(text: string, reading = {}) {
  const { totals, trace } = await replayTrace({
    trace: scratchFile('t', text),
    reading,
    policies: ['lru'],
    capacitiesBytes: [1e9],
  });
  return { ...totals, ...trace, warnings: warningsOf(trace).join('\n') };
}

const google = {
  requestMethod: 'GET',
  requestUrl: URL,
  status: 200,
  requestSize: '70',
  responseSize: '900',
  remoteIp: IP,
};
const azure = {
  httpMethod: 'GET',
  requestUri: URL,
  httpStatusCode: '200',
  requestBytes: '70',
  responseBytes: '900',
  clientIp: IP,
};

test.each(
  Object.entries({
    Fastly: (isOwn) => ({
      timestamp: TIME,
      url: '/a.ts',
      response_status: 200,
      response_body_size: 900,
      fastly_is_edge: !isOwn,
    }),
    Cloudflare: (isOwn) => ({
      ClientRequestURI: '/a.ts',
      EdgeResponseBytes: 900,
      ClientRequestSource: isOwn ? 'edgeWorkerFetch' : 'eyeball',
    }),
    'Akamai DataStream': (isOwn) => ({
      reqPath: 'a.ts',
      bytes: '900',
      isMidgress: isOwn ? '1' : '0',
    }),
    'Google Cloud CDN': (isOwn) => ({
      timestamp: TIME,
      httpRequest: { ...google, ...(isOwn && { userAgent: 'Cloud-CDN-Google (GFE/2.0)' }) },
    }),
    'Azure Front Door': (isOwn) => ({
      time: TIME,
      properties: { ...azure, isReceivedFromClient: !isOwn },
    }),
  }),
)("%s's own requests are left out", async (vendor, row) => {
  const found = await replay(lines(row(true), row(false), row(false)));
  expect(found).toMatchObject({
    vendor,
    requests: 2,
    misses: 1,
    bytes: 1800,
    skipped: { internal: 1 },
  });
  expect(found.warnings).toMatch(/1 between caches/);
});

test('Azure is also read from Log Analytics', async () => {
  const header = `TimeGenerated,${Object.keys(azure).map((name) => `${name}_s`)},isReceivedFromClient_b`;
  const row = (isViewer) => `${TIME},${Object.values(azure)},${isViewer}`;
  expect(await replay(lines(header, row('True'), row('False')))).toMatchObject({
    requests: 1,
    bytes: 900,
  });
});

test("Bunny's extended log has bodies and ranges", async () => {
  const row = (status, more = '') =>
    `HIT|${status}|1709640000000|1300|7|${IP}|-|${URL}|DE|A/1 (b)|${'a'.repeat(32)}|DE${more}`;
  expect(await replay(lines(row(200), row(404), row(200)))).toMatchObject({
    format: 'bunny',
    requests: 2,
    misses: 1,
  });
  const parts = lines(
    row(206, '|1000|bytes=0-|-'),
    row(206, '|1000|bytes=1000-1999|-'),
    row(206, '|1000|bytes=500-1499|-'),
  );
  expect(await replay(parts)).toMatchObject({ bytes: 3000, misses: 2 });
});

test('a path is on the host that whole URLs name, with a warning if they name several', async () => {
  expect(await replay(urls('/a.ts', URL, '/a.ts'))).toMatchObject({ misses: 1, warnings: '' });
  const several = await replay(urls(URL, 'https://w.example/a.ts', '/a.ts'));
  expect(several).toMatchObject({
    misses: 2,
    warnings: expect.stringMatching(/1 rows have a path and no host/),
  });
});

test.each([
  [
    'a column for them',
    (sent) => `/f,${sent},${sent - 1e6},200,`,
    'url,bytes,response_header_size,status,range',
  ],
  ['an open range', (sent) => `/f,${sent},206,bytes=0-`, 'url,bytes,status,range'],
  [
    "Meta's trace",
    (sent) => `k,1000000,${sent},0,-1`,
    'cacheKey,objectSize,responseSize,rangeStart,rangeEnd',
  ],
  [
    "CloudFront's log",
    (sent) =>
      `${sent}\t/f\t${sent === 1_000_300 ? '206\t1000000\t0\t999999' : '200\t1000000\t-\t-'}`,
    '#Fields: sc-bytes cs-uri-stem sc-status sc-content-len sc-range-start sc-range-end',
  ],
])('headers are no part of an object, in %s', async (_, row, header) => {
  expect(await replay(lines(header, ...[1_000_300, 1_000_310, 1_000_320].map(row)))).toMatchObject({
    requests: 3,
    misses: 1,
  });
});

test.each([
  (n) => `/a.ts?v=2&CMCD=bl%3D${n}`,
  (n) => `/a.ts?token=${n}`,
  (n) => `/a.m3u8?Expires=${n}&Signature=x${n}&Key-Pair-Id=k`,
  (n) => `/exp=${n}~hmac=f${n}/a.ts`,
  (n) => `/media_w12345${n}_7.ts`,
])('what names the viewer is no part of a name (%#)', async (url) => {
  expect(await replay(urls(url(1), url(2)))).toMatchObject({ misses: 1 });
});

test('a token stays if the user says so or it is no video, and an unknown one brings a warning', async () => {
  expect(await replay(urls('/a.ts?token=1', '/a.ts?token=2'), { id: 'url' })).toMatchObject({
    misses: 2,
  });
  expect(await replay(urls('/page?token=1', '/page?token=2'))).toMatchObject({
    misses: 2,
    warnings: '',
  });
  expect((await replay(urls('/a.ts?k=1', '/a.ts?k=2'))).warnings).toMatch(
    /token for each viewer, set --id to path/,
  );
});
