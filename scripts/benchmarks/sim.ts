import { formatCount, formatShare } from '../../topology/format.js';
import { adaptiveCrowd, steadyCrowd, viewersAtEnd, type Crowd } from './crowds.js';
import { seconds, timeRun } from './harness.js';
import type { Row } from './row.js';

type Timing = ReturnType<typeof timeRun>;

/** Giving the size of a frame keeps bytes from being sent in bursts. */
const EVERY_FRAME = 'run.frame=64KiB';

function simulate([scenario, overrides]: Crowd, ...more: string[]): Timing {
  return timeRun(scenario, 'sim', [...overrides, ...more]);
}

const speedOf = ({ result, ms }: Timing): number => result.measuredMs / ms;
const shownSpeed = (timing: Timing): string => `${speedOf(timing).toFixed(1)}× real time`;

function startupRow(what: string, joined: Timing, single: Timing): Row {
  const gaps = (['p50', 'p95', 'p99'] as const).map((key) =>
    Math.abs(joined.result.totals.startupMs![key]! / single.result.totals.startupMs![key]! - 1),
  );
  return {
    what: `Start-up p50, p95 and p99 of ${what}`,
    baseline: `every frame: ${shownSpeed(single)}`,
    target: '1%',
    measured: gaps.map((gap) => formatShare(gap)).join(', '),
    met: Math.max(...gaps) <= 0.01,
  };
}

export function measure(): Promise<Row[]> {
  const steady = simulate(steadyCrowd(10_000));
  const [tenth, adaptive] = [simulate(adaptiveCrowd(1000)), simulate(adaptiveCrowd(10_000))];
  const short = (...more: string[]): Timing =>
    simulate(steadyCrowd(10_000), 'run.duration=15s', ...more);
  const factor = adaptive.ms / tenth.ms;
  return Promise.resolve([
    {
      what: `${formatCount(viewersAtEnd(steady.result))} viewers at one bit rate, \`ideal\``,
      target: '8× real time, 400 MB',
      measured: `${shownSpeed(steady)}, ${Math.round(steady.megabytes)} MB`,
      met: speedOf(steady) >= 8 && steady.megabytes < 400,
    },
    startupRow('its first 15 s', short(), short(EVERY_FRAME)),
    {
      what: `${formatCount(viewersAtEnd(adaptive.result))} adaptive viewers, \`tcp\``,
      target: '3× real time',
      measured: `${shownSpeed(adaptive)}, ${Math.round(adaptive.megabytes)} MB`,
      met: speedOf(adaptive) >= 3,
    },
    {
      what: 'Its time against that of a tenth of the viewers',
      baseline: seconds(tenth.ms),
      target: '12×',
      measured: `${factor.toFixed(1)}×`,
      met: factor <= 12,
    },
    startupRow('that tenth', tenth, simulate(adaptiveCrowd(1000), EVERY_FRAME)),
  ]);
}
