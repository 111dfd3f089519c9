import { readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { describe, expect, it } from 'vitest';
import { parse } from 'yaml';
import { SCENARIO_TYPE_FILE, scenarioTypeText } from '../../scripts/scenario-type.js';
import * as library from '../../testbed/index.js';
import { PACKAGE_ROOT } from '../../testbed/system/paths.js';
import { CHAIN, scratchFolder } from '../support/scenarios.js';

const { runScenario, InputError } = library;
const SHORT = { engine: 'sim', set: { 'run.duration': '2s', 'run.warmup': 100 } } as const;

describe('the library', () => {
  it('exports no more than it means to keep', () => {
    expect(Object.keys(library).sort()).toEqual([
      'InputError',
      'breakScenario',
      'checkPolicy',
      'runScenario',
      'sizeScenario',
    ]);
  });

  it('gives the same result for a path, a URL and data, and leaves the data alone', async () => {
    const data = parse(readFileSync(CHAIN, 'utf8'));
    const result = await runScenario(CHAIN, SHORT);
    expect(result.totals.requests).toBeGreaterThan(0);
    expect(await runScenario(pathToFileURL(CHAIN), SHORT)).toEqual(result);
    expect(await runScenario(data, SHORT)).toEqual(result);
    expect(data.run.duration).toBe('15s');
  });

  it('hands over the rows, and writes the run folder when asked', async () => {
    const out = scratchFolder();
    const rows = [];
    const result = await runScenario(CHAIN, { ...SHORT, out, onRequest: (row) => rows.push(row) });
    expect(rows).toHaveLength(result.totals.requests);
    expect(JSON.parse(readFileSync(join(out, 'result.json'), 'utf8'))).toEqual(result);
    expect(readdirSync(out)).toContain('requests.csv');
  });

  it('resolves for a failed condition, and for a run that was stopped', async () => {
    const set = { ...SHORT.set, expect: ['totals.requests == 0'] };
    expect((await runScenario(CHAIN, { ...SHORT, set })).expect[0].passed).toBe(false);
    const stopped = await runScenario(CHAIN, { ...SHORT, signal: AbortSignal.abort() });
    expect(stopped.partial).toBe(true);
  });

  it.each([
    [CHAIN, { set: { 'run.duraton': '1s' } }, 'Did you mean "duration"?'],
    [CHAIN, { engine: 'simm' }, 'Did you mean "sim"?'],
    [CHAIN, { engine: 'sim', during: async () => {} }, 'Nothing can act during a sim run'],
    [CHAIN, { engine: 'sim', seed: 2 }, '"seed" is not an option'],
  ])('rejects bad input %#', async (scenario, options, message) => {
    const error = await runScenario(scenario, options).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(InputError);
    expect(error.message).toContain(message);
  });

  it('names only the path of a mistake in data, which has no lines', async () => {
    const data = parse(readFileSync(CHAIN, 'utf8'));
    await expect(runScenario({ ...data, run: { duration: 5 } })).rejects.toThrow(
      /^run\.duration: A time needs a unit/,
    );
  });

  it('has a current type for a scenario: run "npm run schema" if not', async () => {
    const written = readFileSync(join(PACKAGE_ROOT, SCENARIO_TYPE_FILE), 'utf8');
    expect(written).toBe(await scenarioTypeText());
  });
});
