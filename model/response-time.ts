import type { Random } from './random.js';

/** The work that a server does before a first byte. It is log-normal, and fixed if the two are equal. */
export interface ResponseTime {
  medianMs: number;
  p99Ms: number;
}

/** The 99th percentile of the standard normal distribution. */
const Z_99 = 2.3263;

function sigmaOf({ medianMs, p99Ms }: ResponseTime): number {
  return p99Ms === medianMs ? 0 : Math.log(p99Ms / medianMs) / Z_99;
}

export function drawResponseMs(time: ResponseTime, random: Random): number {
  const sigma = sigmaOf(time);
  return sigma === 0 ? time.medianMs : time.medianMs * Math.exp(sigma * random.normal());
}

export function meanResponseMs(time: ResponseTime): number {
  return time.medianMs * Math.exp(sigmaOf(time) ** 2 / 2);
}
