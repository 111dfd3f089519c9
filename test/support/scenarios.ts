import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { onTestFinished } from 'vitest';
import { prepareExperiment } from '../../testbed/engines/experiment.js';
import { Run } from '../../testbed/engines/run.js';
import { openScenario } from '../../testbed/inputs/scenario-file.js';
import type { RequestRow } from '../../testbed/results/result.js';
import type { EngineName } from '../../topology/scenario.js';

export const fixture = (name: string) =>
  fileURLToPath(new URL(`../fixtures/${name}`, import.meta.url));

export const CHAIN = fixture('chain.yaml');

/** A folder that is removed when the test ends. */
export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'streambed-test-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** `scenario` is a path, a preset's name, or the scenario's data. */
export function prepare(scenario: string | object, engine: EngineName, overrides: string[] = []) {
  return prepareExperiment(openScenario(scenario, overrides), engine);
}

/** Runs in this process and writes no files. A run that breaks throws. */
export async function run(scenario: string | object, engine: EngineName, overrides: string[] = []) {
  const rows: RequestRow[] = [];
  const execution = new Run(await prepare(scenario, engine, overrides), {
    onRow: (row) => rows.push(row),
  });
  const result = await execution.execute();
  if (execution.failure) throw execution.failure;
  return { result, rows };
}

/** A `--set` for a list of faults. */
export const faults = (...list: object[]) => `faults=${JSON.stringify(list)}`;

export const arrivedBetween = (rows: RequestRow[], fromMs: number, toMs: number) =>
  rows.filter((row) => row.arrivalMs >= fromMs && row.arrivalMs < toMs);

export function medianStartupMs(rows: RequestRow[], prefixFrom?: string) {
  const startups = rows
    .filter((row) => row.startupMs !== null && (prefixFrom ?? row.prefixFrom) === row.prefixFrom)
    .map((row) => row.startupMs)
    .sort((a, b) => a - b);
  return startups[Math.ceil(startups.length / 2) - 1];
}
