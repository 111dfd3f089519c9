// Calls from a controller to the agent of a host. They name a run and a node, and never a program.
import type { Bus } from '../nats/bus.js';
import { Endpoint } from '../nats/harness-protocol.js';

/** Agents outlive runs, so they listen in a corner of the broker that no run's id can name. */
export const AGENTS_CORNER = 'agents';
/** An agent ends the nodes of a run whose controller has been silent for this long. */
export const LEASE_MS = 30_000;

/** One process of a node. The controller numbers them, so a restarted node has a new one. */
export interface Life {
  runId: string;
  life: number;
}

export interface LifeNews {
  life: number;
  /** Its log, from the byte that was asked for. */
  log: Uint8Array;
  /** How it ended, once it has and no more of its log is to come. */
  ended?: string;
}

interface AgentCalls {
  hello: [null, { version: string }];
  start: [Life & { node: string }, { pid?: number } | { refusal: string }];
  signal: [Life & { action: 'kill' | 'pause' | 'resume' }, null];
  /** Renews the lease. By life: how many bytes of its log the controller has. */
  poll: [{ runId: string; logBytes: Map<number, number> }, LifeNews[]];
  release: [{ runId: string }, null];
}

export type AgentEndpoint = Endpoint<AgentCalls>;

export function agentOf(bus: Bus, host: string): AgentEndpoint {
  return new Endpoint<AgentCalls>(bus, host);
}
