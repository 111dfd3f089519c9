import type { Random } from '../random.js';

/** Kinds whose shares add up to 1. */
export type Mix<Kind> = (Kind & { share: number })[];

/** Anything from `min` to `max` is as likely. */
export interface Range {
  min: number;
  max: number;
}

/** A mix of one kind takes no draw. */
export function drawKind<Kind extends { share: number }>(
  mix: readonly Kind[],
  random: Random,
): Kind {
  if (mix.length === 1) return mix[0]!;
  let rest = random.fraction();
  return mix.find(({ share }) => (rest -= share) < 0) ?? mix.at(-1)!;
}

export function drawWithin({ min, max }: Range, random: Random): number {
  return min + random.fraction() * (max - min);
}
