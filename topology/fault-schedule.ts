import { ensure } from '../model/collections.js';
import { Random } from '../model/random.js';
import type { FaultEffect, FaultSpec, ServerFault } from './faults.js';
import { groupsOf, type Named } from './selectors.js';

export const MAX_FAULT_WINDOWS = 10_000;

/** One occurrence of a fault. It holds from `atMs` up to, but not at, `endMs`. */
export interface FaultWindow {
  /** The fault's index in the scenario and the occurrence, as in `2.0`. */
  id: string;
  effect: FaultEffect;
  atMs: number;
  endMs: number;
}

function* occurrences(fault: FaultSpec, random: Random): Generator<[atMs: number, forMs: number]> {
  if (!fault.random) {
    const { everyMs = 0, times = 1 } = fault.repeat ?? {};
    for (let n = 0; n < times; n++) yield [fault.atMs + n * everyMs, fault.forMs];
    return;
  }
  const { meanUpMs, meanDownMs } = fault.random;
  for (let timeMs = fault.atMs; ;) {
    timeMs += random.exponential(meanUpMs);
    const forMs = meanDownMs > 0 ? random.exponential(meanDownMs) : fault.forMs;
    yield [timeMs, forMs];
    timeMs += forMs;
  }
}

/** The occurrences that begin in this time, fault by fault. It stops just past `MAX_FAULT_WINDOWS`. */
function occurringIn(
  faults: FaultSpec[],
  seed: number,
  afterMs: number,
  untilMs: number,
): (Omit<FaultWindow, 'id'> & { index: number })[] {
  const windows = [];
  for (const [index, fault] of faults.entries()) {
    for (const effect of fault.effects) {
      // Failures that are drawn strike each target at times of its own.
      const labels = fault.effects.length > 1 ? [index, describeTarget(effect)] : [index];
      for (const [atMs, forMs] of occurrences(fault, new Random(seed, 'fault', ...labels))) {
        if (atMs > untilMs || windows.length > MAX_FAULT_WINDOWS) break;
        if (atMs > afterMs) windows.push({ index, effect, atMs, endMs: atMs + forMs });
      }
    }
  }
  return windows;
}

/**
 * The occurrences in time order: those that begin while viewers arrive, of which the caller refuses
 * too many, and those up to `latestMs`, which strike if the run still lasts. A surge needs arrivals.
 */
export function scheduleFaults(
  faults: FaultSpec[],
  seed: number,
  arrivalsEndMs: number,
  latestMs = arrivalsEndMs,
): FaultWindow[] {
  const early = occurringIn(faults, seed, -Infinity, arrivalsEndMs);
  if (early.length > MAX_FAULT_WINDOWS) latestMs = arrivalsEndMs;
  const late = occurringIn(faults, seed, arrivalsEndMs, latestMs);
  if (late.length > MAX_FAULT_WINDOWS)
    return scheduleFaults(faults, seed, arrivalsEndMs, (arrivalsEndMs + latestMs) / 2);
  // The late ones are numbered last, so that no id depends on how long the run could last.
  const counts = faults.map(() => 0);
  return [...early, ...late.filter(({ effect }) => effect.kind !== 'surge')]
    .map(({ index, ...window }) => ({ id: `${index}.${counts[index]!++}`, ...window }))
    .sort((a, b) => a.atMs - b.atMs);
}

export const SERVER_FAULT_KINDS = ['error', 'refuse', 'hang', 'slow'] as const;

export function isServerFault(effect: FaultEffect): effect is ServerFault {
  return SERVER_FAULT_KINDS.some((kind) => kind === effect.kind);
}

export function isActive(window: FaultWindow, timeMs: number): boolean {
  return window.atMs <= timeMs && timeMs < window.endMs;
}

export function strikes(window: FaultWindow, kind: FaultEffect['kind'], node: string): boolean {
  return window.effect.kind === kind && 'node' in window.effect && window.effect.node === node;
}

/** The first moment from `timeMs` on that none of the windows covers. They are in time order. */
export function clearAt(windows: readonly FaultWindow[], timeMs: number): number {
  for (const window of windows) if (isActive(window, timeMs)) timeMs = window.endMs;
  return timeMs;
}

export function describeTarget(effect: FaultEffect): string {
  return 'link' in effect ? effect.link.join(effect.oneWay ? ' → ' : ' – ') : effect.node;
}

/** For one fault with these windows. The members of a whole group go by its name. */
export function describeFault(nodes: readonly Named[], windows: readonly FaultWindow[]): string {
  const targets = new Set(windows.map(({ effect }) => describeTarget(effect)));
  for (const [group, members] of groupsOf(nodes)) {
    if (members.length < 2 || !members.every(({ name }) => targets.has(name))) continue;
    for (const { name } of members) targets.delete(name);
    targets.add(`${group} ×${members.length}`);
  }
  return `${windows[0]!.effect.kind} ${[...targets].join(', ')}`;
}

/** Windows of one kind and one time are one fault. */
export function groupWindows(windows: readonly FaultWindow[]): FaultWindow[][] {
  const groups = new Map<string, FaultWindow[]>();
  for (const window of windows)
    ensure(groups, [window.effect.kind, window.atMs, window.endMs].join(), () => []).push(window);
  return [...groups.values()];
}
