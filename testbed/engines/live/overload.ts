import type { NodeReport } from '../../../services/runtime/records.js';

/** In real time: for how long a node must stay behind, and for how long that then counts. */
const LEAST_BEHIND_MS = 1000;
const AFTERMATH_MS = 5000;

/**
 * Whether the machine is past its capacity. Nodes are then told, since a slow peer looks like a dead
 * one to them, and their retries and failovers would add to the load.
 */
export class Overload {
  /** Changes whenever `isOn` does. */
  revision = 0;
  isOn = false;
  private readonly behindSinceMs = new Map<string, number>();
  private untilMs = -Infinity;

  /** `realMs` is by any clock that runs in real time. */
  note({ node, isBehind }: Pick<NodeReport, 'node' | 'isBehind'>, realMs: number): void {
    const sinceMs = this.behindSinceMs.get(node) ?? realMs;
    if (isBehind) this.behindSinceMs.set(node, sinceMs);
    else this.behindSinceMs.delete(node);
    if (isBehind && realMs - sinceMs >= LEAST_BEHIND_MS) this.untilMs = realMs + AFTERMATH_MS;
    if (this.isOn !== realMs < this.untilMs) {
      this.isOn = !this.isOn;
      this.revision++;
    }
  }
}
