import type { Solve } from '../../model/integer-program.js';
import { loadSolver } from '../../testbed/planners/solver.js';
import { numberAt } from '../../testbed/results/figures.js';
import type { Result } from '../../testbed/results/result.js';
import { predictionsIn } from '../../testbed/results/sharing.js';
import { figure3, figure4 } from '../../testbed/studies/reproduce/eager/heavy-proxy.js';
import { figure1, figure2 } from '../../testbed/studies/reproduce/eager/light-proxy.js';
import { figures5to7 } from '../../testbed/studies/reproduce/eager/tastes.js';
import { formatShare } from '../../topology/format.js';
import { execute, verdictOf } from './harness.js';
import type { Row } from './row.js';

const TIME_LIMIT_MS = 10_000;
const RATES_PER_SECOND = [0.2, 2, 20];
const REQUESTS = 40_000;
const TOLERANCE = 0.03;

async function sectionD(): Promise<Row> {
  const solveOnce = await loadSolver();
  const timesMs: number[] = [];
  let unproven = 0;
  const solve: Solve = (program, timeLimitMs) => {
    const startMs = performance.now();
    const solution = solveOnce(program, timeLimitMs);
    timesMs.push(performance.now() - startMs);
    if (solution.status !== 'optimal') unproven++;
    return solution;
  };
  for (const figure of [figure1, figure2, figure3, figure4, figures5to7]) {
    figure({ solve, timeLimitMs: TIME_LIMIT_MS });
  }
  const slowest = (Math.max(...timesMs) / 1000).toFixed(2);
  return {
    what: "Every integer programme of Eager's section D",
    target: 'optimal within 10 s each',
    measured: `${timesMs.length - unproven} of ${timesMs.length} optimal, the slowest in ${slowest} s`,
    met: unproven === 0,
  };
}

async function accuracy(preset: string, communities: number): Promise<Row> {
  const results: Result[] = [];
  for (const rate of RATES_PER_SECOND) {
    const run = `run={requests: ${REQUESTS}, payload: sized}`;
    results.push(
      await execute(preset, 'sim', [run, `nodes.*viewers.arrivals=${rate / communities}/s`]),
    );
  }
  const errors = results.map((result) =>
    Math.max(...predictionsIn(result).map(({ difference }) => Math.abs(difference ?? Infinity))),
  );
  const most = (key: string): number =>
    Math.max(...results.map(({ totals }) => numberAt(totals, key) ?? Infinity));
  return {
    what: `\`${preset}\` on \`sim\`, at ${RATES_PER_SECOND.join(', ')} requests a second`,
    baseline: 'the equations',
    target: 'within 3%, no stall, 3 streams',
    measured: `off by ${errors.map(formatShare).join(', ')}; ${most('stalls')} stalls, ${most('peakStreams')} streams`,
    met: Math.max(...errors) <= TOLERANCE && most('stalls') === 0 && most('peakStreams') <= 3,
  };
}

async function live(preset: string): Promise<Row> {
  const result = await execute(preset, 'live');
  const { totals, fidelity, expect } = result;
  const saved = formatShare(numberAt(totals, 'originSavedRatio') ?? 0);
  return {
    what: `\`${preset}\` on \`live\``,
    baseline: 'unicast',
    target: 'valid, no stall or corrupt frame',
    measured: `${verdictOf(result)}; ${String(totals.stalls)} stalls, ${saved} of origin traffic saved`,
    met: fidelity.verdict === 'valid' && expect.every(({ passed }) => passed),
  };
}

export async function measure(): Promise<Row[]> {
  return [
    await sectionD(),
    await accuracy('patching', 1),
    await accuracy('skyscraper', 2),
    await live('patching'),
    await live('skyscraper'),
  ];
}
