import { formatCount, formatDuration } from '../../topology/format.js';
import { expectedRequests, warningsAbout, type Experiment } from '../engines/experiment.js';
import { runsInRealTime } from '../engines/index.js';

const LONG_RUN_MS = 3_600_000;
/** About ten minutes of work for the simulator. */
const LONG_SIMULATION_FRAMES = 2e8;

function lengthAdvice({ engine, world }: Experiment): string | undefined {
  const { run, catalog } = world.scenario;
  const requests = expectedRequests(world);
  const realMs = world.arrivalsEndMs / run.speed;
  const meanSegments = Math.min(
    (catalog.minSegments + catalog.maxSegments) / 2,
    world.arrivalsEndMs / catalog.segmentMs,
  );
  const frames = requests * meanSegments * Math.ceil(catalog.segmentBytes / run.frameBytes);
  const cost =
    runsInRealTime(engine) && realMs > LONG_RUN_MS
      ? `take ${formatDuration(realMs)} in real time`
      : engine === 'sim' && frames > LONG_SIMULATION_FRAMES
        ? `simulate ${formatCount(frames)} frames, which can take hours`
        : undefined;
  if (cost === undefined) return undefined;
  const warmup = Math.round(run.warmupRequests + requests);
  return [
    `This run will ${cost}. Ctrl-C keeps what has been measured. Instead you could use:`,
    '  --engine replay     for hit ratios and prefix misses, in seconds',
    `  --set run.warmup=${warmup} --set run.duration=60s     to warm up fast, then measure a minute`,
    '  --set run.payload=sized     to carry no real bytes, which leaves room for a higher run.speed',
  ].join('\n');
}

/** What the user should know before waiting for a run. */
export function adviceOn(experiment: Experiment): string[] {
  const length = lengthAdvice(experiment);
  return [...warningsAbout(experiment), ...(length === undefined ? [] : [length])];
}
