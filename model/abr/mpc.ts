import { sum } from '../statistics.js';
import { firstLevelOf } from './bba.js';
import { kbpsOver } from './estimators.js';
import type { AbrFactory, AbrSetup, AbrState } from './rule.js';

const HORIZON = 5;
const SAMPLES = 5;

/** The first level of the sequence with the best QoE_lin, in kbit/s. Of equals, the highest. */
function plan({ bitratesKbps: rates, segmentMs }: AbrSetup, state: AbrState, kbps: number): number {
  const steps = Math.min(HORIZON, state.segmentsLeft);
  const topKbps = rates.at(-1)!;
  const fetchMs = Array.from({ length: steps }, (_, step) =>
    rates.map((_rate, level) => (8 * state.sizeBytes(level, step)) / kbps),
  );
  let best = { score: -Infinity, level: 0 };
  // Rates and stalls are summed apart, so that rounding cannot break a tie.
  const search = (
    step: number,
    first: number,
    last: number,
    bufferMs: number,
    gain: number,
    stallMs: number,
  ): void => {
    const left = steps - step;
    // No sequel earns more than the top rate throughout, less the climb to it.
    const bound =
      gain + (left === 0 ? 0 : (left - 1) * topKbps + rates[last]!) - (topKbps * stallMs) / 1000;
    if (bound <= best.score) return;
    if (left === 0) best = { score: bound, level: first };
    for (let level = rates.length - 1; left > 0 && level >= 0; level--) {
      const ms = fetchMs[step]![level]!;
      search(
        step + 1,
        step === 0 ? level : first,
        level,
        Math.max(bufferMs - ms, 0) + segmentMs,
        gain + rates[level]! - Math.abs(rates[level]! - rates[last]!),
        stallMs + Math.max(ms - bufferMs, 0),
      );
    }
  };
  search(0, 0, state.lastLevel!, state.bufferMs, 0, 0);
  return best.level;
}

/**
 * RobustMPC: it plans five segments ahead, on the harmonic mean of recent throughput discounted by
 * that mean's worst recent error. Yin et al., "A Control-Theoretic Approach for Dynamic Adaptive
 * Video Streaming over HTTP", SIGCOMM 2015, with the settings of Pensieve's baseline.
 */
export const mpc: AbrFactory = (setup) => {
  let samples: number[] = [];
  let errors: number[] = [];
  let meanKbps: number | undefined;
  return {
    downloaded({ bytes, elapsedMs }) {
      const kbps = kbpsOver(bytes, elapsedMs);
      errors = [...errors, Math.abs((meanKbps ?? kbps) - kbps) / kbps].slice(-SAMPLES);
      samples = [...samples, kbps].slice(-SAMPLES);
      meanKbps = samples.length / sum(samples.map((sample) => 1 / sample));
    },
    choose: (state) =>
      meanKbps === undefined
        ? firstLevelOf(setup.bitratesKbps.length)
        : plan(setup, state, meanKbps / (1 + Math.max(...errors))),
  };
};
