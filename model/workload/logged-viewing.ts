// A viewing that repeats a logged session: its segments, its renditions, and what else it loaded.
import { MAX_RENDITIONS } from '../catalog.js';
import type { Viewing } from './arrivals.js';

/** Flags for what a session loaded beside video segments. With `dash` its manifest was an MPD. */
export const LOADS = { manifest: 1, dash: 2, playlist: 4, init: 8, audio: 16 };

/** Every choice is below this. */
export const CHOICES = 2 * MAX_RENDITIONS * MAX_RENDITIONS;

/** `replaced` is another rendition, in which the player had loaded the segment before. */
export function choiceOf(rendition: number, replaced = -1): number {
  return (replaced + 1) * MAX_RENDITIONS + rendition;
}

export function renditionOf(choice: number): number {
  return choice % MAX_RENDITIONS;
}

/** In the order of loading. The last is played. */
export function renditionsOf(choice: number): number[] {
  const replaced = Math.floor(choice / MAX_RENDITIONS) - 1;
  return replaced < 0 ? [renditionOf(choice)] : [replaced, renditionOf(choice)];
}

/** `only` has its segments in the order of playing. */
export function loggedViewing(
  atMs: number,
  video: number,
  only: number[],
  logged: NonNullable<Viewing['logged']>,
): Viewing {
  const segments = only.reduce((a, b) => Math.max(a, b)) + 1;
  return {
    atMs,
    video,
    rendition: renditionOf(logged.choices[0]!),
    from: only[0],
    segments,
    only,
    logged,
  };
}

/** What is left of a viewing that lists its segments. */
export function restOf(viewing: Viewing, position: number): Viewing {
  const { atMs, video, logged } = viewing;
  const only = viewing.only!.slice(position);
  return logged
    ? loggedViewing(atMs, video, only, { ...logged, choices: logged.choices.slice(position) })
    : { ...viewing, from: only[0], only };
}
