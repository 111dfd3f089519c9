// Calls between a spread sweep and the agents. The queue says who runs what; these carry the data.
import { EVERY_AGENT } from '../../../engines/hosts/roll-call.js';
import type { Bus } from '../../../engines/nats/bus.js';
import { Endpoint, type Chunk } from '../../../engines/nats/harness-protocol.js';

/** Repeated while a sweep lasts, so that an agent can join at any time. */
export interface Invitation {
  /** Of its queue. A sweep that loses its queue goes on under a new id. */
  id: string;
  version: string;
  needsTrust: boolean;
}

export interface OutcomePart {
  ticket: number;
  host: string;
  offset: number;
  chunk: Chunk;
}

interface AgentCalls {
  /** Answered with whether the agent takes part. */
  invite: [Invitation, boolean];
  dismiss: [{ id: string }, null];
}

interface SweepCalls {
  /** A packed `Parcel`. Null if the run is done already. */
  parcel: [{ ticket: number; offset: number }, Chunk | null];
  /** A packed `Outcome`. */
  outcome: [OutcomePart, null];
}

export type SweepEndpoint = Endpoint<SweepCalls>;

export function sweepingAgents(bus: Bus): Endpoint<AgentCalls> {
  return new Endpoint<AgentCalls>(bus, EVERY_AGENT);
}

export function sweepOf(bus: Bus, id: string): SweepEndpoint {
  return new Endpoint<SweepCalls>(bus, `_sweep-${id}`);
}

/** Joins chunks that come in order. One that comes twice does no harm. */
export class Assembly {
  receivedBytes = 0;
  private parts: Uint8Array[] = [];

  /** Gives the whole with its last chunk. */
  add(offset: number, { bytes, totalBytes }: Chunk): Uint8Array | undefined {
    if (offset === 0) [this.parts, this.receivedBytes] = [[], 0];
    if (offset !== this.receivedBytes) return undefined;
    this.parts.push(bytes);
    this.receivedBytes += bytes.length;
    return this.receivedBytes === totalBytes ? Buffer.concat(this.parts) : undefined;
  }
}
