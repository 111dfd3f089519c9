import { median, sum } from '../../model/statistics.js';
import type { Result } from '../../testbed/results/result.js';
import { distinctSetups } from '../../testbed/studies/reproduce/satsiou/paper.js';
import {
  COOPERATIVE,
  LRLFU_FIXED,
  LRLFU_PYRAMID,
  LRU_FIXED,
  LRU_PYRAMID,
  SINGLE,
  TREE,
  changed,
  keyOf,
  overridesOf,
  type Setup,
} from '../../testbed/studies/reproduce/satsiou/setup.js';
import { formatBytes, formatCount } from '../../topology/format.js';
import type { EngineName } from '../../topology/scenario.js';
import { execute, verdictOf } from './harness.js';
import type { Row } from './row.js';

const SEEDS = [1, 2, 3, 4, 5];
const GROUP = changed(TREE, COOPERATIVE);
const PREFIX_BYTES = 32 * 337_500;
/** Viewers who leave after the prefix, so that a network run can have many of them. */
const ON_SIM = [
  'nodes.c*.watch=32 blocks',
  'run.warmup=50000',
  'run.requests=5000',
  'run.payload=sized',
];
const LIVE = [
  ...['nodes.c*.watch=2 blocks', 'nodes.c*.arrivals=4/s', 'run.warmup=50000', 'run.requests=600'],
  ...['run.payload=sized', 'run.frame=512KiB'],
];

type Read = (result: Result) => number;
const hits: Read = ({ totals }) => totals.byteHitRatio!;
const misses: Read = ({ totals }) => totals.prefixMissRatio!;
const counted =
  (counter: string): Read =>
  ({ nodes }) =>
    sum(Object.values(nodes).map((node) => Number(node[counter] ?? 0)));

/** The thesis's setup with `adaptive` in every cache, in place of the setup's own policy. */
const adaptiveIn = (setup: Setup): string[] =>
  overridesOf(setup).map((override) => override.replace(/policy=.*/, 'policy=adaptive'));

const replayed = new Map<string, Result[]>();

async function meanOf(read: Read, setup: Setup, overrides = overridesOf(setup)): Promise<number> {
  const key = [setup.preset, ...overrides].join(' ');
  const results = replayed.get(key) ?? [];
  replayed.set(key, results);
  for (const seed of SEEDS.slice(results.length)) {
    results.push(await execute(setup.preset, 'replay', [...overrides, `seed=${seed}`]));
  }
  return sum(results.map(read)) / SEEDS.length;
}

/** Each of the thesis's policies with the better of its two segmentations. */
async function rivalHits(setup: Setup): Promise<[lrlfu: number, lruI: number]> {
  const hitsWith = (change: Partial<Setup>): Promise<number> =>
    meanOf(hits, changed(setup, change));
  return [
    Math.max(await hitsWith(LRLFU_PYRAMID), await hitsWith(LRLFU_FIXED)),
    Math.max(await hitsWith(LRU_PYRAMID), await hitsWith(LRU_FIXED)),
  ];
}

async function missRow(): Promise<Row> {
  const own = (read: Read): Promise<number> => meanOf(read, GROUP, adaptiveIn(GROUP));
  const loans = (count: number): string =>
    `${formatCount(count)} loans, ${formatBytes(count * PREFIX_BYTES)}`;
  const ratio = await own(misses);
  const lrlfu = await meanOf(misses, GROUP);
  const lruI = await meanOf(misses, changed(GROUP, LRU_PYRAMID));
  const notices = `${formatCount(await own(counted('siblingNotices')))} notices`;
  const noticeBytes = formatBytes(await own(counted('siblingNoticeBytes')));
  const borrowed = counted('prefixesBorrowed');
  return {
    what: 'Prefix misses on `thesis-cooperative`, and the sibling traffic',
    baseline: `LRLFU ${lrlfu.toFixed(4)} (${loans(await meanOf(borrowed, GROUP))}), LRU-i ${lruI.toFixed(4)}`,
    target: '0.012 or less',
    measured: `${ratio.toFixed(4)} (${loans(await own(borrowed))}; ${notices}, ${noticeBytes})`,
    met: ratio <= 0.012,
  };
}

async function hitRow(shiftDistance: number, target: number): Promise<Row> {
  const setup = changed(SINGLE, { shiftDistance });
  const ratio = await meanOf(hits, setup, adaptiveIn(setup));
  const [lrlfu, lruI] = await rivalHits(setup);
  const replacements = (overrides?: string[]): Promise<string> =>
    meanOf(counted('segmentReplacements'), setup, overrides).then(formatCount);
  return {
    what: `Byte hit ratio on \`thesis-single\`, drift distance ${shiftDistance}`,
    baseline: `LRLFU ${lrlfu.toFixed(4)} (${await replacements()} replacements), LRU-i ${lruI.toFixed(4)}`,
    target: `${target} or more`,
    measured: `${ratio.toFixed(4)} (${await replacements(adaptiveIn(setup))} replacements)`,
    met: ratio >= target,
  };
}

async function sweepRow(): Promise<Row> {
  const workloads = distinctSetups().map((setup) => changed(setup, LRLFU_PYRAMID));
  const leads: number[] = [];
  for (const setup of new Map(workloads.map((setup) => [keyOf(setup), setup])).values()) {
    const own = await meanOf(hits, setup, adaptiveIn(setup));
    leads.push(own - Math.max(...(await rivalHits(setup))));
  }
  const [least, most] = [Math.min(...leads), Math.max(...leads)];
  return {
    what: `Lead in byte hit ratio at the ${leads.length} points of the thesis's sweeps`,
    baseline: 'the best of LRLFU and LRU-i, pyramid and fixed',
    target: 'nowhere below -0.005',
    measured: `${least.toFixed(4)} to ${most.toFixed(4)}`,
    met: least >= -0.005,
  };
}

async function networkRow(engine: EngineName, overrides: string[]): Promise<Row> {
  const compare = async (policies: string[]): Promise<{ text: string; isClose: boolean }> => {
    const run = (on: EngineName): Promise<Result> =>
      execute(GROUP.preset, on, [...policies, ...overrides]);
    const [expected, result] = [misses(await run('replay')), await run(engine)];
    const delayed = result.totals.delayedStartRatio!;
    const verdict = engine === 'live' ? `; ${verdictOf(result)}` : '';
    return {
      text: `${delayed.toFixed(4)} (misses on \`replay\` ${expected.toFixed(4)}${verdict})`,
      isClose: Math.abs(delayed - expected) <= 0.005 && result.fidelity.verdict === 'valid',
    };
  };
  const [lrlfu, own] = [await compare(overridesOf(GROUP)), await compare(adaptiveIn(GROUP))];
  return {
    what: `Delayed starts among those siblings on \`${engine}\`, seed 1`,
    baseline: `LRLFU ${lrlfu.text}`,
    target: 'within 0.005 of `replay`',
    measured: own.text,
    met: own.isClose,
  };
}

async function speedRow(): Promise<Row> {
  const secondsOf = async (overrides: string[]): Promise<number> => {
    const times: number[] = [];
    while (times.length < 5) {
      const startMs = performance.now();
      await execute(GROUP.preset, 'replay', overrides);
      times.push((performance.now() - startMs) / 1000);
    }
    return median(times)!;
  };
  const [lrlfu, own] = [await secondsOf(overridesOf(GROUP)), await secondsOf(adaptiveIn(GROUP))];
  return {
    what: '`thesis-cooperative` on `replay` with `adaptive`',
    baseline: `LRLFU ${lrlfu.toFixed(2)} s`,
    target: 'under twice that',
    measured: `${own.toFixed(2)} s`,
    met: own < 2 * lrlfu,
  };
}

export async function measure(): Promise<Row[]> {
  const speed = await speedRow();
  return [
    await missRow(),
    await networkRow('sim', ON_SIM),
    await networkRow('live', LIVE),
    await hitRow(10, 0.52),
    await hitRow(150, 0.37),
    await sweepRow(),
    speed,
  ];
}
