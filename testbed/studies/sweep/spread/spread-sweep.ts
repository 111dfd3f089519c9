import { randomBytes } from 'node:crypto';
import { availableParallelism } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import { ensure } from '../../../../model/collections.js';
import { formatDuration } from '../../../../topology/format.js';
import { LEASE_MS } from '../../../engines/hosts/agent-protocol.js';
import type { Bus } from '../../../engines/nats/bus.js';
import { chunkOf, unpack, type Chunk } from '../../../engines/nats/harness-protocol.js';
import { WorkQueue } from '../../../engines/nats/work-queue.js';
import { packageVersion } from '../../../system/paths.js';
import { RunError, messageOf } from '../../../system/run-error.js';
import type { Order, Outcome } from '../order.js';
import { Thread } from '../pool.js';
import { Assembly, sweepOf, sweepingAgents, type OutcomePart } from './protocol.js';

const INVITE_EVERY_MS = 1000;
/** Long enough for a Swarm to start a lost service again. */
const PATIENCE_MS = 2 * LEASE_MS;
const RESUME = 'The same command resumes the sweep.';

export interface SpreadSetup<Task> {
  bus: Bus;
  tasks: readonly Task[];
  /** `host` is absent for a run that could not be sent. */
  onOutcome(task: Task, outcome: Outcome, host?: string): void;
  signal: AbortSignal;
  /** On all agents together. */
  maxAtOnce?: number;
}

/** Has the agents carry out orders for `replay` or `sim`, and reports each once, as it ends. */
export class SpreadSweep<Task extends { order: Order }> {
  /** By ticket. */
  private readonly open: Map<number, Task>;
  private readonly parcels = new Map<number, Promise<Uint8Array | { error: string }>>();
  private readonly outcomes = new Map<number, Map<string, Assembly>>();
  /** Each packs one parcel after another, since that may mean reading a large trace. */
  private readonly packers = Array.from({ length: availableParallelism() }, () => ({
    thread: new Thread<Order, Uint8Array>('studies/sweep/spread/thread-main.js'),
    idle: Promise.resolve<unknown>(undefined),
  }));
  private readonly ended = new AbortController();
  private readonly stopped: AbortSignal;
  private queue: WorkQueue | undefined;
  private failure: { error: unknown } | undefined;

  constructor(private readonly setup: SpreadSetup<Task>) {
    this.open = new Map(setup.tasks.entries());
    this.stopped = AbortSignal.any([setup.signal, this.ended.signal]);
  }

  /** An abort drops the runs that are under way. */
  async run(): Promise<void> {
    try {
      await this.keepGoing();
    } finally {
      this.ended.abort();
      await Promise.all([this.dropQueue(), ...this.packers.map(({ thread }) => thread.stop())]);
    }
    if (this.failure) throw this.failure.error;
  }

  private async keepGoing(): Promise<void> {
    const needsTrust = this.setup.tasks.some(({ order }) => order.hasOwnCode);
    const agents = sweepingAgents(this.setup.bus);
    // In turns and not by the clock, which would also count the time that a laptop has slept.
    let turnsStuck = 0;
    while (this.open.size > 0 && !this.stopped.aborted) {
      const turn = sleep(INVITE_EVERY_MS, undefined, { signal: this.stopped }).catch(
        () => undefined,
      );
      const { queue } = this;
      const startMs = performance.now();
      try {
        const id = queue?.id ?? (await this.makeQueue());
        const invitation = { id, version: packageVersion(), needsTrust };
        const answers = await agents.callAll('invite', invitation, INVITE_EVERY_MS);
        await this.checkQueue();
        if (!answers.includes(true)) throw new Error('no agent is left');
        turnsStuck = 0;
      } catch (error) {
        turnsStuck += Math.min(10, Math.ceil((performance.now() - startMs) / INVITE_EVERY_MS));
        if (turnsStuck * INVITE_EVERY_MS > PATIENCE_MS) {
          throw new RunError(
            `The sweep has been stuck for ${formatDuration(PATIENCE_MS)}: ${messageOf(error)}. ${RESUME}`,
          );
        }
      }
      await turn;
    }
  }

  private async makeQueue(): Promise<string> {
    const { bus, maxAtOnce } = this.setup;
    const queue = new WorkQueue(bus, randomBytes(8).toString('hex'));
    const own = sweepOf(bus, queue.id);
    const failed = (error: unknown): void => {
      this.failure ??= { error };
      this.ended.abort();
    };
    own.answer('parcel', ({ ticket, offset }) => this.chunkOfParcel(ticket, offset), failed);
    own.answer('outcome', (part) => this.receive(part), failed);
    try {
      await queue.create([...this.open.keys()], maxAtOnce);
    } catch (error) {
      await queue.remove();
      throw new Error(`JetStream does not make its queue (${messageOf(error)})`, { cause: error });
    }
    this.queue = queue;
    return queue.id;
  }

  /** A queue goes with a server that restarts. The next turn puts the open runs into a new one. */
  private async checkQueue(): Promise<void> {
    const queued = await this.queue!.countOpen().catch(() => 0);
    if (queued > 0 || this.open.size === 0) return;
    await this.dropQueue();
    throw new Error('the broker has lost its queue');
  }

  private async dropQueue(): Promise<void> {
    const { queue } = this;
    if (!queue) return;
    this.queue = undefined;
    await sweepingAgents(this.setup.bus)
      .call('dismiss', { id: queue.id })
      .catch(() => null);
    await queue.remove();
  }

  private async chunkOfParcel(ticket: number, offset: number): Promise<Chunk | null> {
    const task = this.open.get(ticket);
    if (!task) return null;
    const parcel = await ensure(this.parcels, ticket, () => {
      const packer = this.packers[ticket % this.packers.length]!;
      const packing = packer.idle.then(() => packer.thread.ask(task.order, this.stopped));
      packer.idle = packing;
      return packing;
    });
    if (!('error' in parcel)) return chunkOf(parcel, offset);
    this.settle(ticket, parcel);
    return null;
  }

  private receive({ ticket, host, offset, chunk }: OutcomePart): null {
    if (!this.open.has(ticket)) return null;
    const byHost = ensure(this.outcomes, ticket, () => new Map<string, Assembly>());
    const whole = ensure(byHost, host, () => new Assembly()).add(offset, chunk);
    if (whole) this.settle(ticket, unpack(whole) as Outcome, host);
    return null;
  }

  /** A run may be done twice, if its first agent only seemed to be lost. */
  private settle(ticket: number, outcome: Outcome, host?: string): void {
    const task = this.open.get(ticket);
    if (!task || this.stopped.aborted) return;
    for (const byTicket of [this.open, this.parcels, this.outcomes]) byTicket.delete(ticket);
    this.setup.onOutcome(task, outcome, host);
    if (this.open.size === 0) this.ended.abort();
  }
}
