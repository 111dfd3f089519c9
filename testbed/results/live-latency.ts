import { stallMsOf, type SessionRecord } from './ledger.js';
import { roundMs } from './result.js';

/**
 * How far each viewer of a channel played behind it, when they left or the run ended. Nobody plays
 * faster to catch up, so that is where they joined, plus their start-up and their stalls.
 */
export function liveLatenciesMs(sessions: readonly SessionRecord[], endMs: number): number[] {
  return sessions.flatMap((session) => {
    const { arrival, startMs } = session;
    if (arrival?.capturedMs === undefined || startMs === undefined) return [];
    return roundMs(startMs - arrival.capturedMs + stallMsOf(session, endMs));
  });
}
