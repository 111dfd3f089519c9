// Scenarios with as many viewers as are asked for, on links that carry them.
import { sum } from '../../model/statistics.js';
import type { Result } from '../../testbed/results/result.js';

/** Both have viewers who stay for 70 s on average, in two communities. */
const ARRIVALS_PER_S_PER_VIEWER = 72 / 10_000;

export type Crowd = [scenario: string, overrides: string[]];

/** The warm-up is long enough for the first viewers to have left. */
function sized(viewers: number, communities: string): string[] {
  const arrivals = (viewers * ARRIVALS_PER_S_PER_VIEWER).toFixed(2);
  return [`nodes.${communities}.arrivals=${arrivals}/s`, `run.warmup=${2 * viewers}`];
}

/** At one bit rate, over `ideal`. */
export function steadyCrowd(viewers: number): Crowd {
  const gbps = (40 * viewers) / 10_000;
  return ['test/fixtures/crowd.yaml', [...sized(viewers, 'c*'), `links.*.bandwidth=${gbps}Gbps`]];
}

/** The preset `cdn` over `tcp`, with ideal viewers. An earlier release's preset has those already. */
export function adaptiveCrowd(viewers: number, isBaseline = false): Crowd {
  const ideal = isBaseline ? [] : ['nodes.city.player=null', 'catalog.audio=null'];
  return cdnCrowd(viewers, [...ideal, 'nodes.city.abr=bola']);
}

export function playerCrowd(viewers: number): Crowd {
  return cdnCrowd(viewers, ['nodes.city.player=hlsjs']);
}

function cdnCrowd(viewers: number, people: string[]): Crowd {
  const links = ['shield', 'edge', 'city'].map((node) => `nodes.${node}.link.bandwidth=40Gbps`);
  return ['cdn', [...sized(viewers, 'city'), ...links, ...people]];
}

export function viewersAtEnd({ nodes }: Result): number {
  return sum(Object.values(nodes).map((node) => node.viewers ?? 0));
}
