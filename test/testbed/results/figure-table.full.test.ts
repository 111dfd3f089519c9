import { readFileSync } from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { summarise } from '../../../testbed/cli/summary.js';
import { metricsText } from '../../../testbed/control/dashboard/metrics.js';
import { runScenario } from '../../../testbed/index.js';
import { keyFigures } from '../../../testbed/report/headline.js';
import { VIEWER_FIGURES, allFigures } from '../../../testbed/results/figure-table.js';
import { pathsShownIn, titleOf } from '../../../testbed/results/figures.js';
import { readRequests } from '../../../testbed/results/read-run.js';
import { compareRuns } from '../../../testbed/studies/compare/compare.js';
import { CHAIN, scratchFolder } from '../../support/scenarios.js';

const pageOf = (path: string) =>
  readFileSync(new URL(`../../../docs/${path}`, import.meta.url), 'utf8');

test("the architecture page's new figure needs its entry, and nothing else", async () => {
  const [, entry] = /```ts\n(longestStallMs[^`]+)```/.exec(pageOf('architecture.md'));
  Object.assign(VIEWER_FIGURES, new Function(`return { ${entry} }`)());
  onTestFinished(() => void delete VIEWER_FIGURES.longestStallMs);
  const runWith = async (cut) => {
    const out = scratchFolder();
    const set = {
      'catalog.length': { min: '20s', max: '20s' },
      faults: [{ at: '8s', for: cut, cut: ['origin', 'b1'] }],
      expect: ['totals.longestStallMs.p95 < 1h'],
    };
    return { out, result: await runScenario(CHAIN, { engine: 'sim', out, set }) };
  };
  const [short, { out, result }] = [await runWith('4s'), await runWith('8s')];
  const stalls = [];
  for await (const row of readRequests(out))
    if (row.longestStallMs !== null) stalls.push(row.longestStallMs);
  expect(result.totals.longestStallMs.max).toBe(Math.max(...stalls));
  expect(result.communities.c1.longestStallMs.p50).toBeGreaterThan(1000);
  expect(result.expect[0].passed).toBe(true);
  expect(summarise(result)).toMatch(/Longest stall: [\d.]+ s at the median/);
  expect(keyFigures(result).source).toContain('<dt>Longest stall</dt>');
  expect(metricsText(result)).toContain(
    'streambed_longest_stall_seconds{community="c1",quantile="0.95"}',
  );
  expect(pathsShownIn(undefined).map(titleOf)).toContain('Longest stall p95 (ms)');
  const { differences } = await compareRuns(short.out, out);
  expect(
    differences.find(({ figure }) => figure === 'totals.longestStallMs.p50').low,
  ).toBeGreaterThan(0);
});

test('the manual explains every figure', () => {
  const page = pageOf('reference/results.md');
  expect(allFigures().filter(([key]) => !page.includes(`\`${key}\``))).toEqual([]);
});
