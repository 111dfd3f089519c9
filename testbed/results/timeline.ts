import { sum } from '../../model/statistics.js';
import type { LinkTally } from '../../services/runtime/records.js';
import type { World } from '../../services/world.js';
import { isDelayed } from './figure-table.js';
import { talliesFromOrigins, talliesToViewers } from './links.js';
import type { Measurements } from './measurements.js';
import { meanKbpsOf } from './playback.js';
import type { RequestRow, TimelineStep } from './result.js';
import type { ServerLoad } from './server-load.js';
import { hasAbandoned } from './session.js';
import { roundMs, percentilesOf, type Figure } from './values.js';

/** A request counts in the step in which it arrived; stalls, leavers and bytes in the step of their own. */
export function timelineOf(
  world: World,
  measured: Measurements,
  rows: RequestRow[],
  servers: ServerLoad | undefined,
): TimelineStep[] {
  const { scenario, timelineStepMs } = world;
  const steps = Array.from({ length: Math.ceil(measured.elapsedMs / timelineStepMs) }, () => ({
    rows: [] as RequestRow[],
    stalls: 0,
    abandoned: 0,
    waiting: 0,
    longestWaitMs: null as Figure,
  }));
  const stepAt = (timeMs: number): (typeof steps)[number] | undefined =>
    steps[Math.min(steps.length - 1, Math.floor(Math.max(0, timeMs) / timelineStepMs))];
  for (const row of rows) stepAt(row.arrivalMs)?.rows.push(row);
  const { ledger, elapsedMs } = measured;
  for (const session of ledger.sessions.values()) {
    const { arrival, stalls, startMs, gaveUpMs } = session;
    for (const step of stalls.flatMap(({ fromMs }) => stepAt(fromMs) ?? [])) step.stalls++;
    const leftIn = hasAbandoned(session) && stepAt(gaveUpMs!);
    if (leftIn) leftIn.abandoned++;
    const cameIn = arrival && stepAt(arrival.atMs);
    if (!cameIn) continue;
    if (ledger.waiting.has(session)) cameIn.waiting++;
    const waitMs = roundMs((startMs ?? gaveUpMs ?? elapsedMs) - arrival.atMs);
    cameIn.longestWaitMs = Math.max(cameIn.longestWaitMs ?? 0, waitMs);
  }
  const fromOrigins = talliesFromOrigins(scenario, measured);
  const toViewers = talliesToViewers(scenario, measured);
  const loads = servers?.timeline(steps.length);
  return steps.map(({ rows, ...counts }, index) => {
    const bytesOn = (tallies: LinkTally[]): number =>
      sum(
        tallies.flatMap(({ bytesByStep }) =>
          index < steps.length - 1
            ? (bytesByStep.get(index) ?? 0)
            : [...bytesByStep].flatMap(([step, bytes]) => (step >= index ? bytes : [])),
        ),
      );
    // What comes at the very end counts in the last step.
    const endStep = index + (index === steps.length - 1 ? 2 : 1);
    const played = ledger.playbacks.playedBetween(index * timelineStepMs, endStep * timelineStepMs);
    const startupsMs = rows.flatMap((row) => row.startupMs ?? []);
    return {
      atMs: index * timelineStepMs,
      requests: rows.length,
      starts: startupsMs.length,
      delayedStarts: rows.filter((row) => isDelayed(row, scenario.run.delayedAfterMs)).length,
      startupMs: percentilesOf(startupsMs),
      ...counts,
      failures: rows.length - startupsMs.length,
      originBytes: bytesOn(fromOrigins),
      viewerBytes: bytesOn(toViewers),
      segments: played.segments,
      meanBitrateKbps: meanKbpsOf(played),
      ...loads?.[index],
    };
  });
}
