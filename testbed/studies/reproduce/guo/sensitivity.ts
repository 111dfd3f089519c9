// Section V-C: how copies depend on the members' sizes, on the change of ranks, and on the hour.
import type { MethodRun } from '../../../planners/cluster/rounds.js';
import type { Chart, Point } from '../../../report/charts/chart.js';
import { claimThat, type Reproduction } from '../paper.js';
import { copiesOf, follow, MWPM, savingsOf, SCRATCH, SWAPPING } from './method-runs.js';
import { meanOf, pointAt, rounded, SEEDS, type Pause } from './setting.js';

const TWENTY_ROUNDS = 'run.duration=100min';
const SKEWS = [1, 1.1, 1.2, 1.4, 1.6, 2];
const CHANGED_PERCENTS = [4, 10, 20, 30];
const HOUR_MS = 3_600_000;
const DAY_SEEDS = SEEDS.slice(0, 5);
/** One request a minute by night, and ten from 10:00 to 16:00. */
const DAY = [
  'run.duration=24h',
  'nodes.c1.arrivals=1/min',
  'nodes.c1.rateCurve={ period: 24h, points: [{ at: 7h, factor: 1 }, { at: 10h, factor: 10 }, ' +
    '{ at: 16h, factor: 10 }, { at: 19h, factor: 1 }] }',
];
const PHASES = {
  'off-peak': (hour: number) => hour <= 7 || hour > 19,
  rise: (hour: number) => hour > 7 && hour <= 10,
  peak: (hour: number) => hour > 10 && hour <= 16,
  fall: (hour: number) => hour > 16 && hour <= 19,
};

function lines(title: string, x: string, y: string, series: Record<string, Point[]>): Chart {
  const named = Object.entries(series).map(([name, points]) => ({ name, points }));
  return { kind: 'lines', title, x: { label: x }, y: { label: y }, series: named };
}

const listed = (values: number[]): string => values.map((value) => rounded(value)).join(', ');
const rises = (values: number[]): boolean => values.slice(1).every((next, i) => next > values[i]!);

export async function varySpaceSkew(pause: Pause): Promise<Reproduction> {
  const byMatching: Point[] = [];
  const bySwapping: Point[] = [];
  for (const skew of SKEWS) {
    const [scratch, mwpm, swapping] = await follow(
      [SCRATCH, MWPM, SWAPPING],
      { skew, overrides: [TWENTY_ROUNDS] },
      (share) => pause(share / SKEWS.length),
    );
    byMatching.push(pointAt(skew, savingsOf(scratch, mwpm)));
    bySwapping.push(pointAt(skew, savingsOf(mwpm, swapping)));
  }
  const lastHelped = byMatching.findLast(({ y }) => y > 1.01)?.x ?? 'none';
  const claim = claimThat(
    'guo.mwpm-helps-until',
    'MWPM saves copies up to a space skew of 1.4.',
    {
      paper: 1.4,
      measured: lastHelped,
      criterion: 'the last skew at which it saves 1% is 1.2 or 1.4',
    },
    lastHelped === 1.2 || lastHelped === 1.4,
  );
  const chart = (title: string, name: string, points: Point[]): Chart =>
    lines(title, 'Space skew', 'Times fewer copies', { [name]: points });
  const figures = [
    chart('Fig. 10(b): MWPM against placing from scratch', 'MWPM', byMatching),
    chart('Fig. 11(b): swapping against MWPM', 'swapping', bySwapping),
  ];
  const caption =
    'Members that are full and differ in size cannot exchange their bundles, which leaves MWPM ' +
    'no choice.';
  return { claims: [claim], panels: [{ title: 'Members of different sizes', caption, figures }] };
}

export async function varyRankChanges(pause: Pause): Promise<Reproduction> {
  const series = { MWPM: [] as Point[], swapping: [] as Point[] };
  for (const percent of CHANGED_PERCENTS) {
    const [mwpm, swapping] = await follow(
      [MWPM, SWAPPING],
      { overrides: [TWENTY_ROUNDS, `nodes.c1.rankChanges.pairs=${percent / 2}`] },
      (share) => pause(share / CHANGED_PERCENTS.length),
    );
    series.MWPM.push(pointAt(percent, copiesOf(mwpm)));
    series.swapping.push(pointAt(percent, copiesOf(swapping)));
  }
  const swapped = series.swapping.map(({ y }) => y);
  const gaps = series.MWPM.map(({ y }, i) => y - swapped[i]!);
  const claim = claimThat(
    'guo.gap-grows-with-change',
    'The more ranks change, the more both methods copy, and the further MWPM falls behind.',
    {
      paper: 'the difference increases',
      measured: listed(gaps),
      criterion: `copies and their difference rise over ${CHANGED_PERCENTS.join(', ')}% changed`,
    },
    rises(swapped) && rises(gaps),
  );
  const title = 'Fig. 13: copies against the change of ranks';
  const figures = [lines(title, 'Videos that change rank (%)', 'Objects copied a round', series)];
  const caption = 'Videos exchange ranks in random pairs.';
  return { claims: [claim], panels: [{ title: 'Changes of popularity', caption, figures }] };
}

export async function followTheDay(pause: Pause): Promise<Reproduction> {
  const day = { overrides: DAY, seeds: DAY_SEEDS };
  const [mwpm, swapping] = await follow([MWPM, SWAPPING], day, pause);
  const during = (runs: MethodRun[], isIn: (hour: number) => boolean): number[] =>
    runs.map((run) => run.mean('copies', ({ atMs }) => isIn(atMs / HOUR_MS)));
  const byPhase = (runs: MethodRun[]): [number, number, number, number] =>
    Object.values(PHASES).map((isIn) => meanOf(during(runs, isIn))) as ReturnType<typeof byPhase>;
  const hourly = (runs: MethodRun[]): Point[] =>
    Array.from({ length: 24 }, (_, start) => {
      const isIn = (hour: number): boolean => Math.ceil(hour) === start + 1;
      return pointAt(start + 0.5, during(runs, isIn));
    });
  const [matched, swapped] = [byPhase(mwpm), byPhase(swapping)];
  const phases = Object.keys(PHASES).join(', ');
  const [night, rise, peak, fall] = matched;
  const claims = [
    claimThat(
      'guo.mwpm-spikes',
      'MWPM copies far more while the request rate rises or falls.',
      {
        paper: 'increases dramatically',
        measured: listed(matched),
        criterion: `of ${phases}: both changes at least 1.5 times both steady phases`,
      },
      Math.min(rise, fall) >= 1.5 * Math.max(night, peak),
    ),
    claimThat(
      'guo.swapping-stays-low',
      'Swapping copies little all day, and least at the peak.',
      {
        paper: 'continues to perform well',
        measured: listed(swapped),
        criterion: `of ${phases}: each under half of MWPM's, and the peak lowest`,
      },
      swapped.every((copies, i) => copies < matched[i]! / 2 && copies >= swapped[2]),
    ),
  ];
  const series = { MWPM: hourly(mwpm), swapping: hourly(swapping) };
  const figures = [lines('Fig. 14: a day', 'Time of day (h)', 'Objects copied a round', series)];
  const caption =
    'Requests rise from 1 to 10 a minute between 07:00 and 10:00, and fall back between 16:00 ' +
    'and 19:00. Each point is the mean of an hour.';
  return { claims, panels: [{ title: 'Time of day', caption, figures }] };
}
