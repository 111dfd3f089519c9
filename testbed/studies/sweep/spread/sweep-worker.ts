import { setTimeout as sleep } from 'node:timers/promises';
import { LEASE_MS } from '../../../engines/hosts/agent-protocol.js';
import type { AgentCard } from '../../../engines/hosts/roll-call.js';
import type { Bus } from '../../../engines/nats/bus.js';
import { CHUNK_BYTES, chunkOf, pack } from '../../../engines/nats/harness-protocol.js';
import { WorkQueue, type Ticket } from '../../../engines/nats/work-queue.js';
import { messageOf } from '../../../system/run-error.js';
import { Thread } from '../pool.js';
import { Assembly, sweepOf, sweepingAgents } from './protocol.js';
import type { Invitation, SweepEndpoint } from './protocol.js';

/** A run that takes its machine down, as by filling the memory, is not to go round for ever. */
const MAX_ATTEMPTS = 5;
const CALL_TIMEOUT_MS = 20_000;
const RETRY_AFTER_MS = 500;
/** A search is many small sweeps in a row, and a new thread takes seconds to get up to speed. */
const KEEP_THREADS_MS = 10_000;

interface JoinedSweep {
  queue: WorkQueue;
  controller: SweepEndpoint;
  lease: NodeJS.Timeout;
  ended: AbortController;
}

/** Repeats a call until it is answered. The sweep's end, or that of its lease, stops it. */
async function persist<Answer>(call: () => Promise<Answer>, signal: AbortSignal): Promise<Answer> {
  const stopped = new Promise<never>((_, reject) => {
    const stop = (): void => reject(new Error('the sweep has ended'));
    if (signal.aborted) stop();
    signal.addEventListener('abort', stop, { once: true });
  });
  for (;;) {
    const answered = await Promise.race([
      stopped,
      call().then(
        (answer) => ({ answer }),
        () => undefined,
      ),
    ]);
    if (answered) return answered.answer;
    await sleep(RETRY_AFTER_MS, undefined, { signal });
  }
}

/** An agent's part in spread sweeps: each of its cores takes runs from their queues in turn. */
export class SweepWorker {
  private readonly sweeps = new Map<string, JoinedSweep>();
  private readonly loops = new Set<Promise<void>>();
  private readonly idleThreads: Thread<Uint8Array, Uint8Array>[] = [];
  private readonly idleTimer = setTimeout(
    () => void this.stopIdleThreads(),
    KEEP_THREADS_MS,
  ).unref();
  private isClosed = false;

  constructor(
    private readonly bus: Bus,
    private readonly card: AgentCard,
    private readonly tell: (event: string) => void,
  ) {}

  listen(): void {
    const own = sweepingAgents(this.bus);
    own.answer('invite', (invitation) => this.join(invitation));
    own.answer('dismiss', ({ id }) => (this.leave(id, 'it is over'), null));
  }

  /** The runs under way go back to their queues. */
  async close(): Promise<void> {
    this.isClosed = true;
    for (const id of this.sweeps.keys()) this.leave(id, 'the agent stops');
    await Promise.all(this.loops);
    await this.stopIdleThreads();
  }

  private async stopIdleThreads(): Promise<void> {
    await Promise.all(this.idleThreads.splice(0).map((thread) => thread.stop()));
  }

  private join({ id, version, needsTrust }: Invitation): boolean {
    const { bus, card, sweeps, loops } = this;
    const isFit = version === card.version && (card.trustsScenarios || !needsTrust);
    if (this.isClosed || !isFit || !/^[\da-f]{16}$/.test(id)) return false;
    if (!sweeps.get(id)?.lease.refresh()) {
      const queue = new WorkQueue(bus, id);
      const lease = setTimeout(() => {
        this.leave(id, 'its controller is silent');
        void queue.remove();
      }, LEASE_MS);
      sweeps.set(id, { queue, lease, controller: sweepOf(bus, id), ended: new AbortController() });
      this.tell(`Sweep ${id}: joined.`);
    }
    while (loops.size < card.cores) {
      const loop: Promise<void> = this.work().finally(() => loops.delete(loop));
      loops.add(loop);
    }
    return true;
  }

  private leave(id: string, reason: string): void {
    const sweep = this.sweeps.get(id);
    if (!sweep) return;
    this.sweeps.delete(id);
    clearTimeout(sweep.lease);
    sweep.ended.abort();
    this.tell(`Sweep ${id}: left, since ${reason}.`);
  }

  private async work(): Promise<void> {
    const thread =
      this.idleThreads.pop() ??
      new Thread<Uint8Array, Uint8Array>('studies/sweep/spread/thread-main.js');
    while (this.sweeps.size > 0) {
      for (const [id, sweep] of this.sweeps) {
        try {
          await sweep.queue.workOnNext((ticket) => this.carryOut(sweep, ticket, thread));
        } catch (error) {
          await sleep(RETRY_AFTER_MS);
          if (this.sweeps.has(id))
            this.tell(`Sweep ${id}: cannot take a run: ${messageOf(error)}.`);
        }
      }
    }
    this.idleThreads.push(thread);
    this.idleTimer.refresh();
  }

  /** The ticket is acknowledged only when the controller has filed the outcome. */
  private async carryOut(
    { controller, ended, queue }: JoinedSweep,
    { number: ticket, attempt }: Ticket,
    thread: Thread<Uint8Array, Uint8Array>,
  ): Promise<void> {
    // A signal for this run alone, so that what listens to it goes with the run.
    const signal = AbortSignal.any([ended.signal]);
    const assembly = new Assembly();
    let parcel: Uint8Array | undefined;
    while (!parcel) {
      const request = { ticket, offset: assembly.receivedBytes };
      const chunk = await persist(
        () => controller.call('parcel', request, CALL_TIMEOUT_MS),
        signal,
      );
      if (!chunk) return;
      parcel = assembly.add(request.offset, chunk);
    }
    this.tell(`Sweep ${queue.id}: took run ${ticket + 1}.`);
    const answer =
      attempt > MAX_ATTEMPTS
        ? { error: `${MAX_ATTEMPTS} agents were lost while they had this run.` }
        : await thread.ask(parcel, signal);
    signal.throwIfAborted();
    const outcome = 'error' in answer ? new Uint8Array(pack(answer)) : answer;
    for (let offset = 0; offset < outcome.length; offset += CHUNK_BYTES) {
      const part = { ticket, host: this.card.host, offset, chunk: chunkOf(outcome, offset) };
      await persist(() => controller.call('outcome', part, CALL_TIMEOUT_MS), signal);
    }
  }
}
