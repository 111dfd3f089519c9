// Section V-B: what each heuristic serves, by popularity and by the members' sizes.
import { servedUpperBound } from '../../../../model/cluster/bounds.js';
import { HEURISTICS, type HeuristicName } from '../../../../model/cluster/heuristics.js';
import { PlacementProblem, ROUNDING } from '../../../../model/cluster/problem.js';
import { served } from '../../../../model/cluster/served.js';
import { sum } from '../../../../model/statistics.js';
import { inMbps } from '../../../../services/roles/cluster/cluster.js';
import type { Chart } from '../../../report/charts/chart.js';
import { claimNear, claimThat, type Claim, type Reproduction } from '../paper.js';
import {
  SEEDS,
  meanOf,
  paperCluster,
  pointAt,
  problemOf,
  rounded,
  skewed,
  type Pause,
} from './setting.js';

const ZIPFS = Array.from({ length: 10 }, (_, step) => (1 + step) / 10);
const SKEWS = Array.from({ length: 11 }, (_, step) => (10 + step) / 10);
const NAMES = ['sop', 'sff', 'dff'] as const;
const PAPER_ZIPF = 0.7;

interface Outcome {
  mbps: number;
  gigabytes: number;
  saturatedMembers: number;
}

type Case = Record<HeuristicName, Outcome> & { zipf: number; skew: number; boundMbps: number };

function outcomeOf(problem: PlacementProblem, name: HeuristicName): Outcome {
  const { placement, reserved } = HEURISTICS[name](problem);
  return {
    mbps: inMbps(served(problem, placement)),
    gigabytes: sum(placement.map((bundle) => problem.bytesOf(bundle))) / 1e9,
    saturatedMembers: problem.members.filter(
      ({ bytesPerMs }, member) => reserved[member]! >= bytesPerMs * (1 - ROUNDING),
    ).length,
  };
}

async function runCases(pause: Pause): Promise<Case[]> {
  const cases: Case[] = [];
  for (const zipf of ZIPFS) {
    for (const seed of SEEDS) {
      const cluster = await paperCluster(seed, [`nodes.c1.zipf=${zipf}`]);
      const { sizes, demands } = problemOf(cluster);
      const members = cluster.members.map(({ settings }) => settings);
      for (const skew of SKEWS) {
        const problem = new PlacementProblem(sizes, demands, skewed(members, skew));
        const [sop, sff, dff] = NAMES.map((name) => outcomeOf(problem, name));
        const boundMbps = inMbps(servedUpperBound(problem));
        cases.push({ zipf, skew, boundMbps, sop: sop!, sff: sff!, dff: dff! });
      }
      await pause(1 / (ZIPFS.length * SEEDS.length));
    }
  }
  return cases;
}

const casesAt = (cases: Case[], zipf: number, skew: number): Case[] =>
  cases.filter((each) => each.zipf === zipf && each.skew === skew);

function chartsAlong(
  figure: number,
  label: string,
  xs: number[],
  at: (x: number) => Case[],
): Chart[] {
  const line = (name: string, yOf: (each: Case) => number): Chart['series'][number] => ({
    name,
    points: xs.map((x) => pointAt(x, at(x).map(yOf))),
  });
  const lines = (key: keyof Outcome): Chart['series'] =>
    NAMES.map((name) => line(name.toUpperCase(), (each) => each[name][key]));
  const chart = (title: string, y: string, series: Chart['series']): Chart => {
    return { kind: 'lines', title, x: { label }, y: { label: y }, series };
  };
  return [
    chart(`Fig. ${figure}(a): bandwidth served`, 'Bandwidth (Mbps)', [
      ...lines('mbps'),
      line('upper bound', (each) => each.boundMbps),
    ]),
    chart(`Fig. ${figure}(b): space used`, 'Space (GB)', lines('gigabytes')),
  ];
}

function surfaceChart(cases: Case[], name: HeuristicName): Chart {
  const share = (each: Case): number => (100 * each[name].mbps) / each.dff.mbps;
  return {
    kind: 'lines',
    title: `Fig. 8: ${name.toUpperCase()} against DFF`,
    x: { label: 'Zipf skew' },
    y: { label: "Share of DFF's bandwidth (%)" },
    series: [1, 1.2, 1.4, 2].map((skew) => ({
      name: `space skew ${skew}`,
      points: ZIPFS.map((zipf) => pointAt(zipf, casesAt(cases, zipf, skew).map(share))),
    })),
  };
}

function claimsFrom(cases: Case[]): Claim[] {
  const shareOfBound = (some: Case[], name: HeuristicName): number =>
    meanOf(some.map((each) => each[name].mbps / each.boundMbps));
  const dffShare = Math.min(...cases.map((each) => shareOfBound([each], 'dff')));
  const beaten = cases.filter(({ sop, sff, dff }) => dff.mbps < Math.max(sop.mbps, sff.mbps));
  const flatShare = Math.min(
    ...ZIPFS.filter((zipf) => zipf < 0.5).flatMap((zipf) =>
      NAMES.map((name) => shareOfBound(casesAt(cases, zipf, 1), name)),
    ),
  );
  const saturated = meanOf(casesAt(cases, PAPER_ZIPF, 1).map(({ sff }) => sff.saturatedMembers));
  const lastBehind = SKEWS.findLastIndex((skew) =>
    casesAt(cases, PAPER_ZIPF, skew).some(({ sff, dff }) => sff.mbps < dff.mbps),
  );
  const caughtUp = SKEWS[lastBehind + 1];
  return [
    claimThat(
      'guo.dff-near-optimal',
      'DFF serves nearly as much as the optimal placement.',
      {
        paper: 'comparable',
        measured: rounded(dffShare, 4),
        criterion: `at least 0.99 of the upper bound in each of ${cases.length} cases`,
      },
      dffShare >= 0.99,
    ),
    claimThat(
      'guo.dff-best',
      'Neither SFF nor SOP serves more than DFF.',
      { paper: 0, measured: beaten.length, criterion: `in none of ${cases.length} cases` },
      beaten.length === 0,
    ),
    claimThat(
      'guo.equal-when-flat',
      'Below a Zipf skew of 0.5, all three heuristics are optimal.',
      {
        paper: 1,
        measured: rounded(flatShare, 4),
        criterion: 'each at least 0.99 of the upper bound, at 0.1 to 0.4',
      },
      flatShare >= 0.99,
    ),
    claimNear(
      'guo.sff-saturates-two',
      'At a Zipf skew of 0.7, SFF uses up the bandwidth of two members.',
      2,
      saturated,
      0.25,
    ),
    claimThat(
      'guo.sff-catches-up',
      'SFF serves as much as DFF from a space skew of 1.6 on.',
      { paper: 1.6, measured: caughtUp ?? 'never', criterion: 'at 1.5 to 1.7, on every seed' },
      caughtUp !== undefined && caughtUp >= 1.5 && caughtUp <= 1.7,
    ),
  ];
}

export async function compareHeuristics(pause: Pause): Promise<Reproduction> {
  const cases = await runCases(pause);
  const figures = [
    ...chartsAlong(6, 'Zipf skew', ZIPFS, (zipf) => casesAt(cases, zipf, 1)),
    ...chartsAlong(7, 'Space skew', SKEWS, (skew) => casesAt(cases, PAPER_ZIPF, skew)),
    surfaceChart(cases, 'sop'),
    surfaceChart(cases, 'sff'),
  ];
  const caption =
    "Where the upper bound's line hides DFF's, DFF is optimal. At a space skew of 2, each member " +
    'has twice the space of the next.';
  return { claims: claimsFrom(cases), panels: [{ title: 'Placement', caption, figures }] };
}
