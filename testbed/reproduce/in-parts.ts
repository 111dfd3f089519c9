import { setImmediate } from 'node:timers/promises';
import type { Reproduction } from './paper.js';

export type Part = () => Reproduction | Promise<Reproduction>;

/** Works through a paper's experiments, and stops for progress and signals between them. */
export async function reproduceInParts(
  parts: Part[],
  progress: (share: number) => void,
  signal: AbortSignal,
): Promise<Reproduction> {
  const done: Reproduction[] = [];
  for (const part of parts) {
    await setImmediate();
    signal.throwIfAborted();
    progress(done.push(await part()) / parts.length);
  }
  return {
    claims: done.flatMap(({ claims }) => claims),
    panels: done.flatMap(({ panels }) => panels),
  };
}

/** A claim's `paper`, `measured` and `criterion`. */
export function evidence(
  paper: number | string,
  measured: number | string,
  criterion: string,
): { paper: number | string; measured: number | string; criterion: string } {
  return { paper, measured, criterion };
}
