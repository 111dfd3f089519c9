// Plays a fitted scenario, and moves its Zipf exponent if its miss ratios are far from the log's.
import { ScenarioSource } from '../../../topology/source.js';
import { loadWorld } from '../../inputs/load-world.js';
import type { CacheFigures } from '../trace-replay/contender.js';
import { fittedCurve } from './curves.js';
import { scenarioText, type Fitted } from './scenario-text.js';

/** Curves that are further apart than this are said to part. */
export const PARTING = 0.03;
/** Each try plays the whole scenario, so a distance that is well short of parting is left. */
const NEAR = 0.025;
/** Further tries, of which a long log gets one. */
const TRIES = { most: 3, requests: 4_000_000 };
/** The first step in the exponent for a distance of 1, and the furthest that it may go. Without drift, that is about its own uncertainty. */
const ZIPF = { step: 2, reach: 0.2, stillShare: 0.03 };

interface Played {
  fitted: Fitted;
  text: string;
  curve: CacheFigures[];
  mix: number[];
  /** How much more it misses than the log: at the worst size, and midway between the extremes. */
  widest: number;
  middle: number;
}

/** `judgedBytes` are those of the log's sizes that count. */
export async function calibrate(
  first: Fitted,
  logged: CacheFigures[],
  judgedBytes: number[],
): Promise<Played> {
  const play = async (fitted: Fitted): Promise<Played> => {
    const text = scenarioText(fitted);
    const world = await loadWorld({ source: new ScenarioSource(text, 'fitted', []), folder: '.' });
    const { curve, mix } = await fittedCurve(
      world,
      logged.map(({ capacityBytes }) => capacityBytes),
    );
    const gaps = logged.flatMap(({ capacityBytes, byteMissRatio }, at) =>
      judgedBytes.includes(capacityBytes) ? curve[at]!.byteMissRatio - byteMissRatio : [],
    );
    return {
      fitted,
      text,
      curve,
      mix,
      widest: Math.max(...gaps.map(Math.abs)),
      middle: (Math.min(...gaps) + Math.max(...gaps)) / 2,
    };
  };
  const start = await play(first);
  const reach = (first.drift ?? first.rankChanges) ? ZIPF.reach : ZIPF.stillShare * first.zipf;
  const tries = Math.max(1, Math.min(TRIES.most, Math.floor(TRIES.requests / logged[0]!.requests)));
  const tried = [start];
  for (let last = start; last.widest > NEAR && tried.length <= tries; tried.push(last)) {
    // By the secant through the first try and the last.
    const slope = (last.middle - start.middle) / (last.fitted.zipf - first.zipf);
    const step = slope < 0 ? -start.middle / slope : start.middle * ZIPF.step;
    const zipf = Number(
      Math.max(0, first.zipf + Math.max(-reach, Math.min(reach, step))).toFixed(2),
    );
    if (tried.some(({ fitted }) => fitted.zipf === zipf)) break;
    last = await play({ ...first, zipf, measuredZipf: first.zipf });
  }
  return tried.reduce((a, b) => (b.widest < a.widest ? b : a));
}
