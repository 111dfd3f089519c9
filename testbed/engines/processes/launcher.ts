import type { NodeIdentity } from '../../results/result.js';

/** A node or the broker, wherever it runs. */
export interface Running {
  identity: NodeIdentity;
  /** Resolves with how it ended, as in "exited with status 1". */
  ended: Promise<string>;
  kill(): Promise<void>;
  pause(): Promise<void>;
  resume(): Promise<void>;
  logTail(): Promise<string>;
}

/** A kill or a pause that someone other than the controller has made. Times are the machine's. */
export interface Intervention {
  name: string;
  kind: 'kill' | 'pause';
  fromMs: number;
  /** Infinity until it is over. */
  toMs: number;
}

/** How an engine starts things. Ending what is left over is the engine's own job. */
export interface Launcher {
  /** Starts a node, or the broker under its reserved name. Called again after a kill. */
  start(name: string): Promise<Running>;
  /** Those that have begun since the last call, where the engine can tell them from a crash. */
  takeInterventions?(): Intervention[];
}
