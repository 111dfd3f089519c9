// A player's start, request by request, as a browser's developer tools would show it.
import type { StartLoad } from '../../services/runtime/records.js';
import type { SlowStart } from '../results/result.js';
import type { Leg } from './critical-path.js';

const FAILURE = /^(\d+|refused|timeout|dropped)$/;

function legOf({ url, askedMs, firstByteMs, endMs, outcome }: StartLoad): Leg {
  const file = url.replace(/^\/videos\/\d+\//, '');
  const leg = { fromMs: askedMs, isUpstream: false };
  if (FAILURE.test(outcome))
    return {
      ...leg,
      label: `${file}: ${outcome}`,
      parts: [{ cause: 'failure', ms: endMs - askedMs }],
    };
  const parts: Leg['parts'] = [
    { cause: 'first byte', ms: (firstByteMs ?? endMs) - askedMs },
    { cause: 'download', ms: endMs - (firstByteMs ?? endMs) },
  ];
  return { ...leg, label: `${file} from ${outcome}`, parts };
}

/** One leg for each request. They may overlap. */
export function waterfallOf({ loads = [] }: SlowStart): Leg[] {
  return loads.map(legOf);
}

/**
 * The whole start as one bar. Each moment goes to the request under way that ends last, and one
 * without any to the player, for its own work or its wait before a retry.
 */
export function playersParts(legs: Leg[], startupMs: number): Leg['parts'] {
  const spans = legs.flatMap(({ fromMs, parts }) => {
    const lastMs = parts.reduce((ms, part) => ms + part.ms, fromMs);
    return parts.map(({ cause, ms }) => ({ cause, fromMs, toMs: (fromMs += ms), lastMs }));
  });
  const edgesMs = [0, startupMs, ...spans.flatMap(({ fromMs, toMs }) => [fromMs, toMs])]
    .filter((ms) => ms <= startupMs)
    .sort((a, b) => a - b);
  spans.sort((a, b) => b.lastMs - a.lastMs);
  return edgesMs.slice(1).flatMap((toMs, at) => {
    const fromMs = edgesMs[at]!;
    const span = spans.find((other) => other.fromMs <= fromMs && toMs <= other.toMs);
    return toMs > fromMs ? [{ cause: span?.cause ?? 'player', ms: toMs - fromMs }] : [];
  });
}
