import type { EngineName } from '../../topology/scenario.js';
import type { Engine } from './engine.js';

/** Imported on demand, so that a replay does not pay for loading a network stack. */
export const ENGINES: Record<EngineName, () => Promise<{ engine: Engine }>> = {
  live: () => import('./live/live-engine.js'),
  docker: () => import('./docker/docker-engine.js'),
  sim: () => import('./sim/sim.js'),
  replay: () => import('./replay/replay.js'),
};

export function runsInRealTime(engine: EngineName): boolean {
  return engine !== 'sim' && engine !== 'replay';
}
