import type { Roles } from '../../services/roles/role.js';
import { longestWaitMs, type World } from '../../services/world.js';
import type { ScenarioFile } from '../inputs/scenario-file.js';
import type { Measurements } from '../results/measurements.js';
import type { RequestRow } from '../results/result.js';
import type { FaultBoard } from './fault-board.js';
import type { BrokerFiles } from './nats/bus.js';

export interface Progress {
  phase:
    | 'fetching the broker'
    | 'building the image'
    | 'sizing the warm-up'
    | 'warming up'
    | 'starting'
    | 'priming'
    | 'ramping up'
    | 'measuring'
    | 'finishing';
  /** How much of the phase is done, from 0 to 1. */
  share: number;
  requests: number;
}

/** What the user may say about where and how nodes run. */
export interface EngineOptions {
  /** A broker of the user's own, in place of one started for the run. */
  natsUrl?: string;
  natsFiles?: BrokerFiles;
  /** Places the nodes that name no host on the agents of that broker. */
  spread?: boolean;
}

/** One run, as an engine sees it. */
export interface Job {
  file: ScenarioFile;
  world: World;
  roles: Roles;
  faults: FaultBoard;
  options: EngineOptions;
  /** Where each node's log goes. Absent when the run keeps no files. */
  logsPath: string | undefined;
  /** On abort an engine stops soon, with its measurements so far in place. */
  signal: AbortSignal;
  measurements: Measurements;
  /** For an engine that knows each request's outcome at once, and so needs no ledger. */
  addRow(row: RequestRow): void;
  /** If not, rows are only summed, and need no ids. */
  areRowsRead: boolean;
  progress(progress: Progress): void;
}

export interface Engine {
  run(job: Job): Promise<void>;
}

/** The share of the measured time that has passed, with the requests settled in it. */
export function measuringProgress({ world, measurements }: Job): Progress {
  const share = Math.min(1, measurements.elapsedMs / world.arrivalsEndMs) || 0;
  return {
    phase: share < 1 ? 'measuring' : 'finishing',
    share,
    requests: measurements.ledger.settled,
  };
}

/** A community that has lost its viewers, or has been silent for `silenceMs`, will report no more of them. */
function isStillWatched(measurements: Measurements, silenceMs: number): boolean {
  for (const { community } of measurements.ledger.playbacks.watching) {
    const { status, untilMs } = measurements.node(community!);
    if (Number(status.viewers) > 0 && untilMs + silenceMs > measurements.elapsedMs) return true;
  }
  return false;
}

/**
 * Whether a run over a network may end: every measured viewer has started or failed, and the last
 * request has had time to reach every cache. Only `end: finished` waits for videos to finish.
 */
export function hasSettled({ world, measurements }: Job): boolean {
  const { scenario, arrivalsEndMs } = world;
  const { retryMs } = scenario.timeouts;
  const leaves = scenario.nodes.filter(({ traits }) => traits.hasViewers);
  const waitMs = longestWaitMs(scenario);
  const overtimeMs = measurements.elapsedMs - arrivalsEndMs;
  if (scenario.run.end === 'finished' && isStillWatched(measurements, waitMs)) return false;
  if (overtimeMs >= waitMs) return true;
  return (
    overtimeMs >= retryMs / 2 &&
    measurements.ledger.waiting.size === 0 &&
    !scenario.nodes.some(({ name }) => measurements.node(name).isBusy) &&
    leaves.every(({ name }) => measurements.node(name).untilMs >= arrivalsEndMs)
  );
}
