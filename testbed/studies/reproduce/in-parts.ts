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
  return joined(done);
}

export function joined(parts: Reproduction[]): Reproduction {
  return {
    claims: parts.flatMap(({ claims }) => claims),
    panels: parts.flatMap(({ panels }) => panels),
  };
}
