// Calls between the controller and the nodes' processes. They bypass the emulated links.
import { setTimeout as sleep } from 'node:timers/promises';
import type { NodeReport } from '../../../services/runtime/records.js';
import type { FaultWindow } from '../../../topology/fault-schedule.js';
import type { Bus } from './bus.js';
import { Packr } from './packr.js';

/** Where a node's process finds its `BusAddress`, as JSON. Unlike arguments, it is not public. */
export const BUS_VARIABLE = 'STREAMBED_BUS';
/** Well within the broker's default limit of 1 MiB on a message. */
export const CHUNK_BYTES = 512 * 1024;
const CALL_TIMEOUT_MS = 2000;
const CALL_AGAIN_AFTER_MS = 50;

/** What the controller may change while nodes run. */
export interface Directions {
  revision: number;
  /** The controller's machine time at model time 0; Infinity until all nodes are ready. */
  epochMs: number;
  /** By node, for those on another machine: how far its clock is ahead of the controller's. */
  clockOffsetsMs: Map<string, number>;
  arrivalsEndMs: number;
  /** A node whose `Schedule` is older asks for it, since it may be too long for one message. */
  scheduleRevision: number;
  isOverloaded: boolean;
}

export interface Schedule {
  revision: number;
  faults: FaultWindow[];
}

/** A part of a packed value. */
export interface Chunk {
  bytes: Uint8Array;
  totalBytes: number;
  /** Parts belong together only if they agree in this. */
  revision: number;
}

export interface ProcessReport {
  /** Tells a node's lives apart. */
  instance: string;
  /** A report is sent until it is confirmed, so it may come twice. */
  sequence: number;
  revision: number;
  report: NodeReport;
  timingWarnings: string[];
}

/** What is about to stop a node. */
export type Halt = 'pause' | 'kill' | 'end';

/** By name: what is sent, and what comes back. */
interface RunCalls {
  /** To the controller: one chunk of the node's packed `NodeSetup`. */
  setup: [{ node: string; offset: number }, Chunk];
  schedule: [{ offset: number }, Chunk];
  directions: [null, Directions];
  /** From a node that is not ready yet: how much of its real cache has been primed. */
  priming: [{ node: string; share: number }, null];
  ready: [{ node: string }, Directions];
  /** Answered with directions if the node's are out of date. */
  report: [ProcessReport, Directions | null];
  /** To a node. */
  direct: [Directions, null];
  collect: [{ before: Halt }, null];
}

/** Records are defined within each message, and never shared, so a lost message harms no other. */
const packr = new Packr({ useRecords: true, moreTypes: true });

export function pack(value: unknown): Uint8Array {
  return packr.pack(value);
}

export function unpack(bytes: Uint8Array): unknown {
  return packr.unpack(bytes);
}

export function chunkOf(packed: Uint8Array, offset: number, revision = 0): Chunk {
  const bytes = packed.subarray(offset, offset + CHUNK_BYTES);
  return { bytes, totalBytes: packed.length, revision };
}

/** Fetches a value in parts, and begins again if it changes meanwhile. */
export async function fetchChunks(fetch: (offset: number) => Promise<Chunk>): Promise<unknown> {
  let chunks: Chunk[] = [];
  for (;;) {
    const offset = chunks.reduce((total, { bytes }) => total + bytes.length, 0);
    const chunk = await fetch(offset);
    if (chunk.revision !== (chunks[0] ?? chunk).revision) {
      chunks = [];
      continue;
    }
    chunks.push(chunk);
    if (offset + chunk.bytes.length < chunk.totalBytes) continue;
    return unpack(Buffer.concat(chunks.map(({ bytes }) => bytes)));
  }
}

/** One end's calls, at the controller or at the named node. */
export class Endpoint<Calls extends Record<keyof Calls, [unknown, unknown]> = RunCalls> {
  private readonly subject: string;

  constructor(
    private readonly bus: Bus,
    node?: string,
  ) {
    this.subject = node === undefined ? 'controller' : `node.${node}`;
  }

  async call<Name extends keyof Calls & string>(
    name: Name,
    body: Calls[Name][0],
    timeoutMs = CALL_TIMEOUT_MS,
  ): Promise<Calls[Name][1]> {
    return unpack(await this.bus.request(`${this.subject}.${name}`, pack(body), timeoutMs));
  }

  /** For a name that many share: the answers of all that answer in `waitMs`. */
  async callAll<Name extends keyof Calls & string>(
    name: Name,
    body: Calls[Name][0],
    waitMs: number,
  ): Promise<Calls[Name][1][]> {
    return (await this.bus.requestAll(`${this.subject}.${name}`, pack(body), waitMs)).map(unpack);
  }

  /** Calls until it is answered, through any outage of the broker. */
  async insist<Name extends keyof Calls & string>(
    name: Name,
    body: Calls[Name][0],
  ): Promise<Calls[Name][1]> {
    for (;;) {
      try {
        return await this.call(name, body);
      } catch {
        await sleep(CALL_AGAIN_AFTER_MS);
      }
    }
  }

  /** A call that cannot be read or handled goes to `failed`, and is not answered. */
  answer<Name extends keyof Calls & string>(
    name: Name,
    handle: (body: Calls[Name][0]) => Calls[Name][1] | Promise<Calls[Name][1]>,
    failed: (error: unknown) => void = () => undefined,
  ): void {
    this.bus.subscribe(`${this.subject}.${name}`, (bytes, reply) => {
      void (async () => reply(pack(await handle(unpack(bytes)))))().catch(failed);
    });
  }
}
