// Section V-C: the copies that each method of reconfiguration takes in the paper's own setting.
import { inMbps } from '../../../../services/roles/cluster/cluster.js';
import type { MethodRun } from '../../../planners/cluster/rounds.js';
import type { Chart, Table } from '../../../report/charts/chart.js';
import { claimThat, type Claim, type Reproduction } from '../paper.js';
import { copiesOf, DELTA, follow, MWPM, savingsOf, SCRATCH, type Way } from './method-runs.js';
import { meanOf, pointAt, rounded, type Pause } from './setting.js';

const DELTAS = [0, 0.01, DELTA, 0.05, 0.1];
const TOLERANCE = 0.15;

function claimAbout(id: string, statement: string, paper: number, measured: number): Claim {
  const evidence = { paper, measured, criterion: `within ${100 * TOLERANCE}%` };
  return claimThat(id, statement, evidence, Math.abs(measured / paper - 1) <= TOLERANCE);
}

function roundsChart(title: string, lines: Record<string, MethodRun[]>): Chart {
  const series = Object.entries(lines).map(([name, runs]) => ({
    name,
    points: runs[0]!.costs.map(({ copies }, round) => ({ x: round + 1, y: copies })),
  }));
  return { kind: 'lines', title, x: { label: 'Round' }, y: { label: 'Objects copied' }, series };
}

function methodTable(ways: MethodRun[][]): Table {
  const rows = ways.map((runs) => {
    const { method, delta } = runs[0]!.policy;
    const mean = (figure: 'copies' | 'leastCopies' | 'served'): number =>
      meanOf(runs.map((run) => run.mean(figure)));
    const copies = [mean('copies'), mean('leastCopies')].map((count) => rounded(count, 1));
    return [method, 100 * (1 - delta), ...copies, rounded(inMbps(mean('served')), 1)];
  });
  const columns = ['Method', 'Target (% of DFF)', 'Copies a round', 'Lower bound', 'Served (Mbps)'];
  return { kind: 'table', title: 'Every method beside the lower bound', columns, rows };
}

function tradeOffClaims(copies: number[]): Claim[] {
  const slopes = copies
    .slice(1)
    .map((count, i) => (count - copies[i]!) / (DELTAS[i + 1]! - DELTAS[i]!));
  const bends = slopes.slice(1).map((slope, i) => slope - slopes[i]!);
  const isConcave = bends.every((bend) => bend <= 0);
  const otherShape = bends.every((bend) => bend >= 0) ? 'convex' : 'neither';
  return [
    claimThat(
      'guo.copies-fall-with-delta',
      'Swapping copies less as its bandwidth target falls.',
      {
        paper: 'falls quickly',
        measured: copies.map((count) => rounded(count)).join(', '),
        criterion: `fewer at each δ of ${DELTAS.join(', ')}`,
      },
      slopes.every((slope) => slope < 0),
    ),
    claimThat(
      'guo.trade-off-concave',
      'The curve of copies against the bandwidth target is concave.',
      {
        paper: 'concave',
        measured: isConcave ? 'concave' : otherShape,
        criterion: 'its slope never rises',
      },
      isConcave,
    ),
  ];
}

export async function compareMethods(pause: Pause): Promise<Reproduction> {
  const swappings = DELTAS.map((delta): Way => ['swapping', delta]);
  const ways = await follow([SCRATCH, MWPM, ['keep', 0], ['keep', DELTA], ...swappings], {}, pause);
  const [scratch, mwpm, keepAll, keepMost, ...byDelta] = ways;
  const swapping = byDelta[DELTAS.indexOf(DELTA)]!;
  const copies = (runs: MethodRun[]): number => rounded(meanOf(copiesOf(runs)), 1);
  const tradeOff: Chart = {
    kind: 'lines',
    title: 'Fig. 12: copies against the bandwidth target',
    x: { label: 'Target (% of DFF)' },
    y: { label: 'Objects copied a round' },
    series: [
      {
        name: 'swapping',
        points: byDelta.map((each, i) => pointAt(100 * (1 - DELTAS[i]!), copiesOf(each))).reverse(),
      },
    ],
  };
  return {
    claims: [
      claimAbout(
        'guo.mwpm-saving',
        'MWPM copies 2.3 times less than placing from scratch.',
        2.3,
        rounded(meanOf(savingsOf(scratch, mwpm)), 2),
      ),
      claimAbout('guo.mwpm-copies', 'MWPM copies about 520 objects a round.', 520, copies(mwpm)),
      claimAbout('guo.swapping-copies', 'Swapping copies 147 a round.', 147, copies(swapping)),
      ...tradeOffClaims(byDelta.map(copies)),
    ],
    panels: [
      {
        title: 'Reconfiguration',
        caption:
          'Ten videos exchange ranks in five pairs each round; the rounds shown are those of the ' +
          'first seed. KEEP and the lower bound are not in the paper.',
        figures: [
          roundsChart('Fig. 10(a): with and without MWPM', { 'from scratch': scratch, MWPM: mwpm }),
          roundsChart('Fig. 11(a): MWPM and swapping', { MWPM: mwpm, swapping }),
          tradeOff,
          methodTable([scratch, mwpm, byDelta[0]!, keepAll, swapping, keepMost]),
        ],
      },
    ],
  };
}
