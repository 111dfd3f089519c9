import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { IdTable } from '../../../../testbed/inputs/traces/id-table.js';
import { readTrace } from '../../../../testbed/inputs/traces/read-trace.js';
import { logLine, scratchFile } from '../../../support/traces.js';

/** Each request as key, size, and time since the first. */
async function read(content: string | Buffer, reading = {}) {
  const requests = [];
  let firstMs;
  const summary = await readTrace(scratchFile('trace', content), reading, {
    objects: new IdTable(),
    times: 'if present',
    take: ({ keys, sizes, timesMs }) =>
      keys.forEach((key, i) =>
        requests.push([key, sizes[i], timesMs[i] - (firstMs ??= timesMs[i])]),
      ),
  });
  return { list: requests, ...summary };
}

const NOON = 1_709_640_000;
const ROWS = [
  [0, '/a', 1500],
  [2, '/bé', 20],
  [1, '/a', 1500],
] as const;
const REQUESTS = [
  [0, 1500, 0],
  [1, 20, 2000],
  [0, 1500, 1000],
];

const lines = (header: string, row: (second: number, id: string, size: number) => string) =>
  header + ROWS.map(([second, id, size]) => `${row(second, id, size)}\n`).join('');
const timed = (time: (second: number) => string | number, name = 'time') =>
  lines(`${name},id,size\n`, (second, id, size) => `${time(second)},${id},${size}`);
const CSV = timed((second) => NOON + second);

function oracleGeneral(rows: [seconds: number, id: bigint, size: number][]) {
  const bytes = Buffer.alloc(24 * rows.length, 0xff);
  rows.forEach(([seconds, id, size], row) => {
    bytes.writeUInt32LE(seconds, 24 * row);
    bytes.writeBigUInt64LE(id, 24 * row + 4);
    bytes.writeUInt32LE(size, 24 * row + 12);
  });
  return bytes;
}

describe('the same requests', () => {
  test.each(
    Object.entries({
      table: CSV,
      jsonl: lines('', (ts, uri, size) => JSON.stringify({ ts, request: { uri }, size })),
      apache: lines('', (second, id, size) => logLine(second, '192.0.2.1', id, size).trim()),
      squid: lines(
        '',
        (s, id, size) => `${NOON + s}.250   7 ::1 TCP_MISS/200 ${size} GET ${id} - NONE/- a/b`,
      ),
      cloudfront: lines(
        '#Version: 1.0\n#Fields: date time sc-bytes c-ip cs-method cs-uri-stem sc-status\n',
        (second, id, size) => `2024-03-05\t12:00:0${second}\t${size}\t::1\tGET\t${id}\t200`,
      ),
      oracleGeneral: oracleGeneral(
        ROWS.map(([s, id, size]) => [s, BigInt(id.length) << 40n, size]),
      ),
    }),
  )('in the format %s, plain and gzip', async (format, content) => {
    for (const file of [content, gzipSync(content)]) {
      expect(await read(file)).toMatchObject({ format, requests: 3, skippedRows: 0 });
      expect(await requestsIn(file)).toEqual(REQUESTS);
    }
  });

  test.each(
    Object.entries({
      'a byte-order mark': `\uFEFF${CSV}`,
      'UTF-16': Buffer.from(`\uFEFF${CSV}`, 'utf16le'),
      'big-endian UTF-16 without a mark': Buffer.from(CSV, 'utf16le').swap16(),
      'Latin-1': Buffer.from(CSV, 'latin1'),
      CRLF: CSV.replaceAll('\n', '\r\n'),
      'CR alone': CSV.replaceAll('\n', '\r'),
      'no last line end': CSV.trim(),
      tabs: CSV.replaceAll(',', '\t'),
      'aligned spaces': CSV.replaceAll(',', '   '),
      'spaces after commas': CSV.replaceAll(',', ', '),
      "Excel's sep line": `sep=;\n${CSV.replaceAll(',', ';')}`,
      'semicolons and decimal commas': lines(
        'time;id;size\n',
        (s, id, n) => `${s},5;${id};${n},00`,
      ),
      quotes: CSV.replace(/[^,\n]+/g, '"$&"'),
      'a line break in a field': lines('note,time,id,size\n', (...row) => `"a,""\nb",${row}`),
      'a title': `Requests by id, March 2024,\n,,\n${CSV}`,
      'a name that begins with a digit': lines('1st,time,id,size\n', (...row) => `x,${row}`),
      'a header in a comment': `# made by hand\n# ${CSV}`,
      'blank rows': CSV.replaceAll('\n', '\n\n,,\n'),
      'other names': CSV.replace('time,id,size', 'Timestamp,Object ID,SIZE (bytes)'),
      'no header': lines('', (...row) => row.join(' ')),
      'thousands separators': CSV.replaceAll('1500', '"1,500"'),
      'epoch milliseconds': timed((second) => 1000 * (NOON + second)),
      'epoch nanoseconds': timed((second) => `${NOON + second}000000000`),
      'a unit in the name': timed((second) => 1000 * second, 'time_ms'),
      'ISO times in several zones': timed((s) => `2024-03-05T1${2 + s}:00:0${s}.5+0${s}:00`),
      'a date that shows its order': timed((second) => `3/25/2024 1:00:0${second} PM`),
      'a column for the date': timed((second) => `2024-03-05,23:59:0${second}`, 'date,time'),
    }),
  )('saved with %s', async (_how, content) => {
    expect(await requestsIn(content)).toEqual(REQUESTS);
  });

  test('in columns that the user names or numbers', async () => {
    const body = lines('', (second, id, size) => `${size},x,${id},${second}`);
    expect(await requestsIn(body, { id: '3', size: '1', time: '4' })).toEqual(REQUESTS);
    const named = { id: 'LBN', size: 'n', time: 'at' };
    expect(await requestsIn(`n,op,lbn,at\n${body}`, named)).toEqual(REQUESTS);
  });
});

async function requestsIn(content: string | Buffer, reading = {}) {
  const { list, skippedRows } = await read(content, reading);
  expect(skippedRows).toBe(0);
  return list;
}

test('ids are compared as text, and sizes do not wrap', async () => {
  expect(await requestsIn('id,size\n010,4294967297\n8,1\n10,1\n#1,1\n')).toEqual([
    [0, 4294967297, 0],
    [1, 1, 0],
    [2, 1, 0],
    [3, 1, 0],
  ]);
  const json = '{"id":18446744073709551614,"size":1}\n{"id":18446744073709551615,"size":1}\n';
  expect((await requestsIn(json)).map(([key]) => key)).toEqual([0, 1]);
});

test('a first row of data is not taken for a header', async () => {
  expect(await requestsIn('key,100\nb,100\n')).toHaveLength(2);
  expect(await requestsIn('a\nb\na\n')).toHaveLength(3);
});

test('the table of ids agrees with a Map', () => {
  const id = fc.uint8Array({ max: 2, maxLength: 14, size: 'max' });
  fc.assert(
    fc.property(fc.array(id, { minLength: 1500, maxLength: 1500 }), (ids) => {
      const table = new IdTable();
      const keys = new Map();
      const expected = [...ids, ...ids].map((bytes, index) => {
        const padded = Buffer.concat([bytes, Buffer.alloc(16, index)]);
        table.note(new DataView(padded.buffer, padded.byteOffset), 0, bytes.length);
        const text = Buffer.from(bytes).toString('latin1');
        return keys.get(text) ?? keys.set(text, keys.size).get(text);
      });
      expect([...table.takeKeys()]).toEqual(expected);
      expect(table.ids()).toEqual([...keys.keys()]);
    }),
    { numRuns: 3 },
  );
});

test('rows that straddle chunks and batches are all read', async () => {
  const rows = Array.from({ length: 70_000 }, (_, row) => `"x\ny",é${row % 900},${row + 1}\r\n`);
  const text = `note,id,size\r\n${rows.join('')}oops`;
  for (const file of [text, gzipSync(Buffer.from(text, 'utf16le'), { level: 1 })]) {
    const { list, badRows } = await read(file);
    expect(list).toHaveLength(rows.length);
    expect(list.every(([key, size], row) => key === row % 900 && size === row + 1)).toBe(true);
    expect(badRows).toEqual([{ line: 140_002, reason: 'it has no id' }]);
  }
});

test('a bad row is skipped with its line, and takes no other with it', async () => {
  const bad = ['1,"a,5', '1,a,-5', '1,a,0', '1,a,b,5', 'soon,a,5', '1,a', '1,"b",5'];
  const summary = await read(`${CSV}${bad.join('\n')}\n`);
  expect(summary).toMatchObject({ rows: 10, requests: 4, skipped: { malformed: 5, sizeZero: 1 } });
  expect(summary.badRows).toEqual([
    { line: 5, reason: 'a quote is not closed' },
    { line: 6, reason: 'its size is not a number of bytes' },
    { line: 8, reason: 'it has 4 fields where others have 3' },
    { line: 9, reason: 'its time is neither a number nor a date' },
    { line: 10, reason: 'it has no size' },
  ]);
  const cut = oracleGeneral([
    [0, 1n, 5],
    [0, 1n, 5],
  ]).subarray(0, 30);
  expect((await read(cut)).badRows).toEqual([{ line: 2, reason: 'the record is cut short' }]);
});

test("a log's errors and uploads are counted, and no address is quoted", async () => {
  const get = logLine(0, '192.0.2.1', '/a', 5);
  const log = [get, get.replace('GET', 'POST'), get.replace(' 200 ', ' 404 '), get.slice(0, 30)];
  const summary = await read(log.join(''));
  expect(summary).toMatchObject({ requests: 1, skipped: { notCacheable: 2, malformed: 1 } });
  expect(JSON.stringify(summary)).not.toContain('192.0.2');
});

test.each([
  ['', /It is empty/],
  ['id,size\n', /It has no requests/],
  ['time,size,lbn\n1,2,3\n', /which column has the id.*--id.*time, size, lbn/],
  ['id,url,size\n1,/a,3\n', /id could be in "id" or "url"/],
  ['id,weight\n1,3\n', /which column has the size/],
  ['1,2\n3,4\n', /which column has the id/],
  ['time,id,size\n01/02/2024 10:00,a,1\n', /trace:2: In "01\/02\/2024" the day or the month/],
  ['time,id\n45356.5,a\n', /trace:2: .*a spreadsheet's days/],
  ['id;size\na;1\nb;1.500\n', /trace:3: The size "1.500" is ambiguous/],
  ['[\n{"id":1}\n]\n', /one whole object on each line/],
  [gzipSync(CSV).subarray(0, 30), /gzip data is damaged or cut short/],
  [Buffer.from('28b52ffd0000', 'hex'), /Zstandard.*zstd -dc/],
  [Buffer.from(Array.from({ length: 999 }, (_, i) => 1 + (i % 40))), /neither text nor/],
])('what cannot be read is refused with its cause (%#)', async (content, message) => {
  await expect(read(content)).rejects.toMatchObject({
    name: 'InputError',
    message: expect.stringMatching(message),
  });
});
