// Last miles as they were for 2,224 streams of Stanford's Puffer on 24 August 2020, in the data
// that Bothra et al. published with Veritas.
import { Random } from '../random.js';
import { rateTraceOf, type RateTrace } from './rate-trace.js';

type Percentiles = [p5: number, p50: number, p95: number];

const ROUND_TRIPS_MS: Percentiles = [8, 51, 164];
/** What the streams reached, which is below their capacity. */
const RATES_MBPS: Percentiles = [1.8, 16, 54];
/** Of a stream's median rate, what its slowest twentieth of segments got. Those last 2 s. */
const DIP_SHARE = 0.58;
const STEP_MS = 2000;
/** The trace repeats after so many steps, and viewers draw among so many paths. Both only bound memory. */
const STEPS = 256;
const PATHS = 500;
/** The 95th percentile of the standard normal distribution. */
const Z_95 = 1.645;
const BYTES_PER_MS_PER_MBPS = 125;

/** Standard normal values at even steps of probability, in random order. */
function evenNormals(count: number, random: Random): number[] {
  // Tukey's approximation of the inverse distribution function.
  const at = (p: number): number => 4.91 * (p ** 0.14 - (1 - p) ** 0.14);
  const values = Array.from({ length: count }, (_, index) => at((index + 0.5) / count));
  return Array.from({ length: count }, () => values.splice(random.below(values.length), 1)[0]!);
}

/** Log-normal on each side of the median. */
function valueAt([p5, p50, p95]: Percentiles, z: number): number {
  return p50 * (z < 0 ? p50 / p5 : p95 / p50) ** (z / Z_95);
}

/** The paths from which viewers draw theirs. All share one trace, whose median rate each scales to its own. */
export function internetPaths(): {
  trace: RateTrace;
  paths: { latencyMs: number; scale: number }[];
} {
  const random = new Random(0, 'internet');
  const intervals = evenNormals(STEPS, random).map((z) => ({
    durationMs: STEP_MS,
    bytesPerMs: BYTES_PER_MS_PER_MBPS * DIP_SHARE ** (-z / Z_95),
  }));
  const [trips, rates] = [evenNormals(PATHS, random), evenNormals(PATHS, random)];
  const paths = trips.map((z, index) => ({
    latencyMs: valueAt(ROUND_TRIPS_MS, z) / 2,
    scale: valueAt(RATES_MBPS, rates[index]!),
  }));
  return { trace: rateTraceOf(intervals), paths };
}
