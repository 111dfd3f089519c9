import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { readRequests, readResult } from '../../../testbed/results/read-run.js';
import { InputError } from '../../../topology/input-error.js';
import { runIntoFolder } from '../../support/run-folders.js';
import { CHAIN, faults, scratchFolder } from '../../support/scenarios.js';

const SHORT = ['run.warmup=0', 'run.duration=3s'];

async function requestsIn(folder: string) {
  const rows = [];
  for await (const row of readRequests(folder)) rows.push(row);
  return rows;
}

let files: [name: string, text: string][] | undefined;

/** A copy of one short run's folder, with a file changed. */
async function editedFolder(file: string, edit: (text: string) => string) {
  if (!files) {
    const { folder } = await runIntoFolder(CHAIN, 'replay', SHORT);
    files = ['result.json', 'requests.csv'].map((name) => [
      name,
      readFileSync(join(folder, name), 'utf8'),
    ]);
  }
  const folder = scratchFolder();
  for (const [name, text] of files)
    writeFileSync(join(folder, name), name === file ? edit(text) : text);
  return folder;
}

test('a folder gives back what the run wrote', async () => {
  const rows = [];
  const overrides = [...SHORT, 'nodes.c1.patience=1s', faults({ at: '1s', kill: 'a1' })];
  const { folder, result } = await runIntoFolder(CHAIN, 'sim', overrides, {
    onRow: (row) => rows.push(row),
  });
  expect(result.totals.failed).toBeGreaterThan(0);
  expect(readResult(folder)).toEqual(result);
  expect(await requestsIn(folder)).toEqual(rows);
});

describe('result.json', () => {
  test.each([
    ['empty', () => '', /damaged: it is empty/],
    ['cut short', (text) => text.slice(0, 500), /damaged: it is cut short/],
    ['something else', () => '[1]', /not a result of Streambed's/],
    [
      'newer',
      (text) => text.replace('"formatVersion": 1', '"formatVersion": 2'),
      /format 2.*newer one/,
    ],
    ['short of a key', (text) => text.replace('"links"', '"lynx"'), /damaged at "links"/],
    [
      'mistyped',
      (text) => text.replace(/"requests": \d+/, '"requests": "9"'),
      /damaged at "totals.requests"/,
    ],
  ])('is refused when %s', async (_, edit, message) => {
    const folder = await editedFolder('result.json', edit);
    expect(() => readResult(folder)).toThrow(InputError);
    expect(() => readResult(folder)).toThrow(message);
  });

  test('is missed with the likely reason', async () => {
    const { folder } = await runIntoFolder(CHAIN, 'replay', SHORT);
    rmSync(join(folder, 'result.json'));
    expect(() => readResult(folder)).toThrow(/still going, or was killed/);
    expect(() => readResult(join(folder, 'nowhere'))).toThrow(/There is no folder/);
    expect(() => readResult(join(folder, 'requests.csv'))).toThrow(/is a file/);
    expect(() => readResult(scratchFolder())).toThrow(/not a run's folder/);
  });
});

describe('requests.csv', () => {
  test.each([
    ['cut within a row', (text) => text.slice(0, -20), /csv:\d+: .*the row has \d+ fields/],
    ['cut between rows', (text) => text.replace(/[^\n]*\n$/, ''), /rows, and result.json counts/],
    ['empty', () => '', /has 0 rows/],
    ['separated otherwise', (text) => text.replaceAll(',', ';'), /with commas/],
    ['short of a name', (text) => text.replace(',origin,', ',,'), /prefixFrom is empty/],
    ['short of a column', (text) => text.replace('video', 'film'), /no column "video"/],
    [
      'mistyped',
      (text) => text.replace(/(\n[^,]+,[^,]+),\d+/, '$1,x'),
      /csv:2: .*video is not a number/,
    ],
  ])('is refused when %s', async (_, edit, message) => {
    const folder = await editedFolder('requests.csv', edit);
    await expect(requestsIn(folder)).rejects.toThrow(InputError);
    await expect(requestsIn(folder)).rejects.toThrow(message);
  });

  test('is read the same after a spreadsheet has saved it', async () => {
    const rows = await requestsIn(await editedFolder('requests.csv', (text) => text));
    const folder = await editedFolder(
      'requests.csv',
      (text) => `\uFEFF${text.replace(/[^,\n]+/g, '"$&"').replaceAll('\n', '\r\n')}`,
    );
    expect(await requestsIn(folder)).toEqual(rows);
  });
});
