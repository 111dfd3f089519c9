// A run folder written by an earlier release must open, whole, in this one.
import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { readRequests, readResult } from '../../testbed/results/read-run.js';
import { cli } from '../support/cli.js';
import { fixture, run, scratchFolder } from '../support/scenarios.js';

const STORED = fixture('stored-v1');

test('format 1: its result and requests are read, and its scenario gives the same viewers', async () => {
  const stored = [];
  for await (const row of readRequests(STORED)) stored.push(row);
  expect(readResult(STORED)).toMatchObject(
    JSON.parse(readFileSync(join(STORED, 'result.json'), 'utf8')),
  );
  expect(stored).toHaveLength(readResult(STORED).totals.requests);
  const { rows } = await run(join(STORED, 'scenario.yaml'), 'sim');
  const viewersOf = (some) => some.map(({ id, video, arrivalMs }) => [id, video, arrivalMs]);
  expect(viewersOf(rows)).toEqual(viewersOf(stored));
});

test('format 1: its report is rebuilt', async () => {
  const copy = scratchFolder();
  cpSync(STORED, copy, { recursive: true });
  expect((await cli(['report', copy])).status).toBe(0);
  expect(readFileSync(join(copy, 'report.html'), 'utf8')).toContain('cut origin');
});
