import { describe, expect, test } from 'vitest';
import { IdTable } from '../../../../testbed/inputs/traces/id-table.js';
import { readTrace } from '../../../../testbed/inputs/traces/read-trace.js';
import { warningsOf } from '../../../../testbed/inputs/traces/warnings.js';
import { scratchFolder } from '../../../support/scenarios.js';
import { logLine, scratchFile } from '../../../support/traces.js';

async function readAt(paths, reading = {}, more = {}) {
  const [objects, clients] = [new IdTable(), new IdTable()];
  const rows = [];
  const take = (batch) =>
    batch.keys.forEach((key, i) =>
      rows.push([key, batch.sizes[i], batch.timesMs[i], batch.starts?.[i], batch.clients[i]]),
    );
  const consumer = { objects, clients, times: 'if present', take, ...more };
  const summary = await readTrace(paths, reading, consumer);
  const [ids, addresses] = [objects.ids(), clients.ids()];
  return {
    ...summary,
    ids: rows.map(([key]) => ids[key].replace(/^(?=\/)/, consumer.site ?? '')),
    sizes: rows.map((row) => row[1]),
    timesMs: rows.map((row) => row[2]),
    starts: rows.map((row) => row[3]),
    clients: rows.map((row) => addresses[row[4]]),
    warnings: warningsOf(summary, consumer).join('\n'),
  };
}
const read = (content, reading = {}, more = {}) => readAt(scratchFile('t', content), reading, more);

const NOON = 1_709_640_000;
const [ISO, CLF, IP] = ['2024-03-05T12:00:00Z', '05/Mar/2024:12:00:00 +0000', '192.0.2.1'];
const json = JSON.stringify;
const combined = (method, status, url = '/a.mp4') =>
  `[${CLF}] "${method} ${url} HTTP/1.1" ${status} 900 "-" "Player: 1"`;

/** A row of 900 bytes from /a.mp4; then the host, and the range's start, if the log has them. */
const VENDORS: Record<string, [row: (m: string, s: number) => string, string, number?]> = {
  Cloudflare: [
    (m, s) =>
      json({
        ClientIP: IP,
        ClientRequestHost: 'v.example',
        ClientRequestMethod: m,
        ClientRequestURI: '/a.mp4',
        ClientRequestBytes: 7,
        EdgeResponseBytes: 1200,
        EdgeResponseBodyBytes: 900,
        EdgeResponseStatus: s,
        EdgeStartTimestamp: ISO,
      }),
    'v.example',
  ],
  'Akamai JSON': [
    (m, s) =>
      json({
        reqTimeSec: `${NOON}`,
        bytes: '900',
        objSize: '5000',
        cliIP: IP,
        statusCode: `${s}`,
        reqHost: 'v.example',
        reqMethod: m,
        reqPath: 'a.mp4',
        queryStr: 't=1',
        range: '100-999',
      }),
    'v.example',
    100,
  ],
  'Akamai structured': [
    (m, s) =>
      `1 123456 1239f220 ${NOON} 900 ${IP} ${s} HTTPS v.example ${m} /a.mp4 443 900 video/mp4 - 100-999 -`,
    'v.example',
    100,
  ],
  'Akamai structured, with tabs and more fields': [
    (m, s) =>
      `1 123456 1239f220 ${NOON} 77 1 2 2 5000 900 ${IP} ${s} HTTPS v.example ${m} /a.mp4 443 900 video/mp4 - 100-999 -`.replaceAll(
        ' ',
        '\t',
      ),
    'v.example',
    100,
  ],
  'Fastly JSON with short names': [
    (m, s) =>
      json({
        timestamp: NOON,
        client_ip: IP,
        request: m,
        host: 'v.example',
        url: '/a.mp4',
        status: s,
        req_body_size: 0,
        resp_body_size: 900,
      }),
    'v.example',
  ],
  'Fastly JSON behind syslog': [
    (m, s) =>
      `<134>${ISO} cache-ams1 logs[1]: ${json({ timestamp: '2024-03-05T12:00:00+0000', client_ip: IP, host: 'v.example', url: '/a.mp4', request_method: m, response_state: 'HIT', response_status: s, response_body_size: 900 })}`,
    'v.example',
  ],
  'Fastly common': [
    (m, s) => `<134>${ISO} cache-ams1 logs[1]: ${IP} "-" "-" ${combined(m, s)}`,
    '',
  ],
  'CloudFront JSON': [
    (m, s) =>
      json({
        date: '2024-03-05',
        time: '12:00:00',
        'sc-bytes': '900',
        'c-ip': IP,
        'cs-method': m,
        'cs(Host)': 'v.example',
        'cs-uri-stem': '/a.mp4',
        'sc-status': `${s}`,
        'cs-bytes': '7',
        'sc-range-start': '100',
        'sc-range-end': '999',
      }),
    'v.example',
    100,
  ],
  ALB: [
    (m, s) =>
      `h2 ${ISO} app/lb/1 ${IP}:2817 10.0.0.1:80 0.001 0.1 -1 ${s} - 7 900 "${m} https://v.example:443/a.mp4 HTTP/2.0" "P"`,
    'v.example',
  ],
  ELB: [
    (m, s) =>
      `${ISO} lb ${IP}:2817 10.0.0.1:80 0.001 0.1 0.0 ${s} ${s} 0 900 "${m} http://v.example:80/a.mp4 HTTP/1.1" "P" - -`,
    'v.example',
  ],
  S3: [
    (m, s) =>
      `79a5 films [${CLF}] ${IP} - 3E57 REST.${m}.OBJECT a.mp4 "${m} /films/a.mp4?x=1 HTTP/1.1" ${s} - 900 5000 7 6 "-" "P" -`,
    'films',
  ],
  Caddy: [
    (m, s) =>
      json({
        ts: NOON,
        request: {
          remote_ip: '10.0.0.1',
          client_ip: IP,
          method: m,
          host: 'v.example',
          uri: '/a.mp4',
          headers: { Range: ['bytes=100-'] },
        },
        bytes_read: 0,
        size: 900,
        status: s,
      }),
    'v.example',
    100,
  ],
  Traefik: [
    (m, s) =>
      json({
        ClientHost: IP,
        DownstreamContentSize: 900,
        DownstreamStatus: s,
        OriginStatus: 200,
        RequestHost: 'v.example',
        RequestMethod: m,
        RequestPath: '/a.mp4',
        StartUTC: ISO,
        time: '2024-03-05T12:00:09Z',
        request_Range: 'bytes=100-999',
      }),
    'v.example',
    100,
  ],
  HAProxy: [
    (m, s) =>
      `Mar  5 12:00:00 lb haproxy[1]: ${IP}:3331 [05/Mar/2024:12:00:00.000] in static/s1 10/0/30/69/109 ${s} 900 - - ---- 1/1/1/1/0 0/0 {bytes=100-999} {} "${m} /a.mp4 HTTP/1.1"`,
    '',
    100,
  ],
  'nginx JSON': [
    (m, s) =>
      json({
        time_local: CLF,
        remote_addr: IP,
        host: 'v.example',
        request: `${m} /a.mp4 HTTP/1.1`,
        status: s,
        bytes_sent: 1200,
        body_bytes_sent: 900,
        request_time: 0.1,
        sent_http_content_range: 'bytes 100-999/5000',
      }),
    'v.example',
    100,
  ],
  'nginx with $http_range': [(m, s) => `${IP} - - ${combined(m, s)} "bytes=100-999"`, '', 100],
  'a virtual host': [(m, s) => `V.example:443 ${IP} - - ${combined(m, s)}`, 'v.example'],
  'a virtual host without a port': [(m, s) => `v.example ${IP} - - ${combined(m, s)}`, 'v.example'],
  varnishncsa: [(m, s) => `${IP} - - ${combined(m, s, 'http://v.example/a.mp4')}`, 'v.example'],
  'Traffic Server': [
    (m, s) =>
      `${NOON}.000 7 ${IP} TCP_MEM_HIT/${s} 900 ${m} http://v.example/a.mp4 - NONE/- video/mp4`,
    'v.example',
  ],
};

test.each(Object.entries(VENDORS))('%s is read with no options', async (_, [row, host, start]) => {
  const rows = [row('GET', 200), row('POST', 200), row('GET', 404), row('GET', 206)];
  expect(await read(rows.join('\n'))).toMatchObject({
    ids: [`${host}/a.mp4`, `${host}/a.mp4`],
    sizes: [900, 900],
    timesMs: [1000 * NOON, 1000 * NOON],
    clients: [IP, IP],
    starts: [-1, start ?? -2],
    skipped: { notCacheable: 2, malformed: 0 },
  });
});

test.each([
  [
    'Wikimedia',
    'relative_unix\thashed_host_path_query\tresponse_size\ttime_firstbyte\n40000\t-7\t900\t1E-4\n',
    { ids: ['-7'], sizes: [900], timesMs: [4e7] },
  ],
  [
    'Twitter',
    '0,a:b,3,900,1,get,0\n1,c,1,50,1,set,60\n2,a:b,3,900,2,gets,0\n',
    { ids: ['a:b', 'a:b'], sizes: [900, 900] },
  ],
  [
    'Meta CDN',
    'timestamp,cacheKey,OpType,objectSize,responseSize,responseHeaderSize,rangeStart,rangeEnd\n1,k,1,5000,900,70,100,999\n2,j,1,60,60,70,-1,-1\n',
    { sizes: [900, 60], starts: [100, -1] },
  ],
  [
    'Meta key-value',
    'key,op,size,op_count,key_size\n7,GET,900,2,40\n8,SET,10,1,40\n',
    { ids: ['7', '7'], sizes: [900, 900] },
  ],
  [
    'MovieLens',
    `userId,movieId,rating,timestamp\n1,31,2.5,${NOON}\n`,
    { ids: ['31'], sizes: [1], clients: ['1'] },
  ],
  ['MovieLens', '1::1193::5::978300760\n', { ids: ['1193'], timesMs: [978300760000] }],
])('the research trace of %s', async (vendor, content, expected) => {
  expect(await read(content)).toMatchObject({ vendor, ...expected });
});

describe('an object', () => {
  const W3C = '#Fields: date time cs-uri-stem cs-uri-query sc-status sc-bytes\n';
  const queries = `${W3C}2024-03-05 12:00:00 /play id=a 200 1000\n2024-03-05 12:00:01 /play id=b 200 2000\n`;

  test('has its query if the id does or the user asks, and a merger brings a warning', async () => {
    expect(await read(queries)).toMatchObject({
      ids: ['/play', '/play'],
      warnings: expect.stringMatching(/merges objects of different sizes.*set --id to url/),
    });
    expect(await read(queries, { id: 'url' })).toMatchObject({
      ids: ['/play?id=a', '/play?id=b'],
      warnings: '',
    });
    expect((await read(queries.replace('2000', '1000'))).warnings).toBe('');
    const log = logLine(0, IP, '/a?t=1', 5);
    expect((await read(log)).ids).toEqual(['/a?t=1']);
    expect((await read(log, { id: 'path' })).ids).toEqual(['/a']);
    expect((await read(logLine(0, IP, '/a?', 5))).warnings).toMatch(/stripped the query/);
  });

  test('in a table has its host, and method and status filter, if they are those of HTTP', async () => {
    const table =
      'host,method,url,status,bytes\nx,GET,/a,200,5\ny,GET,/a,200,5\nx,PUT,/b,200,5\nx,GET,/c,503,5\n';
    expect((await read(table)).ids).toEqual(['x/a', 'y/a']);
    expect((await read(table, { host: 'none', status: 'none' })).ids).toEqual(['/a', '/a', '/c']);
    expect(
      (await read('host,method,key,status,size\nx,lru,a,HIT,5\ny,lru,a,MISS,5\n')).ids,
    ).toEqual(['a', 'a']);
  });

  test('is not told apart by an IPv6 client, or by a client with a port', async () => {
    const clients = ['2001:db8::1234', '::1', '192.0.2.1:5000', 'pc.example.org'];
    const { ids } = await read(clients.map((client) => logLine(0, client, '/a', 5)).join(''));
    expect(ids).toEqual(['/a', '/a', '/a', '/a']);
  });
});

describe('no silent guess:', () => {
  test.each([
    [
      'a number is no name',
      '0 1 10 2\n1 2 20 2\n2 1 10 2\n',
      { id: '2', size: '3' },
      { ids: ['1', '2', '1'] },
    ],
    ['a header repeats', 'time,id\n0,a\n\uFEFFtime,id\n1,b\n', {}, { ids: ['a', 'b'], rows: 2 }],
    [
      'a header changes',
      'id,size\na,1\nb,2\nsize,time,id\n3,0,c\n',
      {},
      { ids: ['a', 'b', 'c'], sizes: [1, 2, 3], rows: 3 },
    ],
    [
      '#Fields changes',
      '#Fields: cs-uri-stem sc-bytes cs-bytes\n/a 1 7\n#Fields: cs-bytes sc-bytes cs-uri-stem\n7 2 /b\n',
      {},
      { ids: ['/a', '/b'], sizes: [1, 2] },
    ],
    ['rows are numbered', 'id,movie_id,size\n1,a,5\n2,b,5\n3,a,5\n', {}, { ids: ['a', 'b', 'a'] }],
    ['a status is blank', 'id,status,size\na,,5\n', {}, { ids: ['a'] }],
    ['objects are numbered', 'time,id,size\n0,1,5\n0,2,5\n0,3,5\n', {}, { ids: ['1', '2', '3'] }],
    [
      'sizes have fractions',
      'id,size\na,2000.2857\nb,99.5\nc,123.456\n',
      {},
      { sizes: [2000, 100, 123] },
    ],
    [
      'a time is a date',
      'time,id\n20240305115959,a\n20240305120000,a\n',
      {},
      { timesMs: [1000 * NOON - 1000, 1000 * NOON] },
    ],
    [
      'and has milliseconds',
      'time,id\n20240305120000250,a\n',
      {},
      { timesMs: [1000 * NOON + 250] },
    ],
  ])('%s', async (_, content, reading, expected) => {
    expect(await read(content, reading)).toMatchObject(expected);
  });

  test.each([
    [`1,97,${NOON}\n2,98,${NOON}\n`, /which column has the id/],
    ['id,title,size\n1,a,5\n2,b,5\n3,a,5\n', /"id" only numbers the rows/],
    ['id,size\na,5\nb,x\nc,y\n', /Most of its rows are skipped.*2 malformed/s],
    [
      logLine(0, IP, '/a', 5) + logLine(0, IP, '/a', 5, 403).repeat(30),
      /Most of.*--status to none/s,
    ],
  ])('it stops, and says why (%#)', async (content, message) => {
    await expect(read(content)).rejects.toThrow(message);
  });

  test('rows far out of order bring a warning, even where times are not used', async () => {
    const warningsAt = async (seconds) =>
      (await read(seconds.map((s) => logLine(s, IP, '/a', 5)).join(''), {}, { times: 'unused' }))
        .warnings;
    expect(await warningsAt([0, 100, 200, 1, 101, 201])).toMatch(/far out of time order/);
    expect(await warningsAt([0, 100, 200, 195, 300])).toBe('');
  });

  test('advice names a key in a scenario, and an option in replay', async () => {
    for (const content of ['a,b\n1,2\n', 'time,id\n45356.5,a\n', 'time,user,ip,id\n1,u,i,a\n']) {
      const error = await read(content, {}, { isScenario: true }).catch((thrown) => thrown);
      expect(error.message).toMatch(/ trace\.\w+/);
      expect(error.message).not.toContain('--');
    }
    await expect(read('time,id\n45356.5,a\n')).rejects.toThrow(/with --time-unit\.$/);
  });
});

describe('several files', () => {
  test('are read in time order from a list, a folder or a pattern, with empty ones passed over', async () => {
    const folder = scratchFolder();
    const files = [
      scratchFile('a.log', logLine(9, IP, '/last', 5), folder),
      scratchFile(
        'b.log',
        logLine(1, IP, '/first', 5) + 'oops\n' + logLine(2, IP, '/next', 5),
        folder,
      ),
      scratchFile('c.log', '', folder),
    ];
    for (const trace of [files, folder, `${folder}/*.log`]) {
      expect(await readAt(trace)).toMatchObject({
        ids: ['/first', '/next', '/last'],
        warnings: expect.stringMatching(/b\.log:2: This row is skipped/),
      });
    }
    await expect(readAt(`${folder}/*.csv`)).rejects.toThrow(/No file matches/);
    scratchFile('README', 'notes\n', folder);
    await expect(readAt(folder)).rejects.toThrow(/README.* reads as|and .*README as/);
  });

  test('without times are read oldest rotation first', async () => {
    const folder = scratchFolder();
    for (const name of ['t.csv', 't.csv.2', 't.csv.10']) scratchFile(name, `id\n${name}\n`, folder);
    expect((await readAt(folder)).ids).toEqual(['t.csv.10', 't.csv.2', 't.csv']);
  });
});

test('Zstandard is read across frames, and damage is an error', async () => {
  // A frame of one raw block, which needs no compressor.
  const frame = (text) => {
    const header = Buffer.from('28b52ffd0058000000', 'hex');
    header.writeUIntLE((text.length << 3) | 1, 6, 3);
    return Buffer.concat([header, Buffer.from(text)]);
  };
  const packed = Buffer.concat([
    frame('id\n'),
    ...Array(4).fill(frame(`${'a'.repeat(99)}\n`.repeat(1000))),
  ]);
  expect((await read(packed)).requests).toBe(4000);
  await expect(read(packed.subarray(0, -9))).rejects.toThrow(/damaged or cut short/);
  await expect(read(Buffer.concat([frame('id\na\n'), Buffer.from('not a frame')]))).rejects.toThrow(
    /damaged/,
  );
});
