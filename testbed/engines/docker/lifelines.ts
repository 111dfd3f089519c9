import { createServer, type Socket } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { formatDuration } from '../../../topology/format.js';
import { RunError } from '../../system/run-error.js';
import { machineMs } from '../nats/clock.js';
import { BEAT_EVERY_MS, FreezeWatch, type Freeze } from '../node/freeze-watch.js';
import type { Intervention } from '../processes/launcher.js';
import { CONTAINERS_VARIABLE, serviceName } from './layout.js';
import {
  LIFELINE_PORT,
  lineOf,
  messagesFrom,
  scaleRefusal,
  type KeeperMessage,
} from './lifeline-protocol.js';
import { Lifeline, type LifelineListener } from './lifeline.js';

const ARRIVAL_TIMEOUT_MS = 60_000;
const ADVICE_AFTER_MS = 5000;
/** A container that has not called when the controller ends would wait for it, and `up` with it. */
const FAREWELL_TIMEOUT_MS = 15_000;
const LOOK_EVERY_MS = 20;

/** The controller's end of the connections that a project's containers hold to it. */
export class Lifelines implements LifelineListener {
  /** Why containers were turned away. */
  readonly refusals: string[] = [];
  doubt: (reason: string) => void = () => undefined;
  private readonly byName: Map<string, Lifeline>;
  private readonly sockets = new Set<Socket>();
  /** Commands that run in the controller's container, and would end with it. */
  private readonly guests = new Set<Socket>();
  private readonly server = createServer({ noDelay: true }, (socket) => void this.serve(socket));
  private readonly watch = new FreezeWatch(() => this.checkSilence());
  private readonly begun: Intervention[] = [];
  private checkedAtMs = 0;
  private listeningSinceMs = 0;

  /** `names` are those of the nodes that have a container, and the broker's. */
  constructor(readonly names: string[]) {
    this.byName = new Map(names.map((name) => [name, new Lifeline(name, this)]));
  }

  open(port = LIFELINE_PORT): void {
    this.server.listen(port);
  }

  async connected(name: string, signal: AbortSignal): Promise<Lifeline> {
    const lifeline = this.byName.get(name)!;
    const advice = `"docker compose start ${serviceName(name)}" starts it.`;
    const waiting = `Waiting for the container of ${name}. ${advice}`;
    const timer = setTimeout(() => console.error(waiting), ADVICE_AFTER_MS);
    const deadlineMs = machineMs() + ARRIVAL_TIMEOUT_MS;
    try {
      while (!lifeline.isConnected && machineMs() < deadlineMs)
        await sleep(LOOK_EVERY_MS, undefined, { signal });
    } finally {
      clearTimeout(timer);
    }
    if (lifeline.isConnected) return lifeline;
    throw new RunError(
      `The container of ${name} did not come up in ${formatDuration(ARRIVAL_TIMEOUT_MS)}. ` +
        'See "docker compose logs".',
    );
  }

  takeInterventions(): Intervention[] {
    return this.begun.splice(0);
  }

  began(intervention: Intervention): void {
    this.begun.push(intervention);
  }

  wasFrozenToo({ fromMs, toMs }: Freeze): boolean {
    this.watch.look();
    const own = this.watch.latest;
    return own !== undefined && own.fromMs < toMs && fromMs < own.toMs;
  }

  /** Stops every container of the project. */
  async close(): Promise<void> {
    const deadlineMs = machineMs() + FAREWELL_TIMEOUT_MS;
    const isAnyoneDue = (): boolean =>
      this.guests.size > 0 || [...this.byName.values()].some(({ container }) => !container);
    while (isAnyoneDue() && machineMs() < deadlineMs) await sleep(LOOK_EVERY_MS);
    this.server.close();
    for (const socket of this.sockets) socket.destroy();
  }

  private checkSilence(): void {
    const nowMs = machineMs();
    if (nowMs - this.checkedAtMs > 3 * BEAT_EVERY_MS) this.listeningSinceMs = nowMs;
    this.checkedAtMs = nowMs;
    for (const lifeline of this.byName.values()) lifeline.checkSilence(this.listeningSinceMs);
  }

  private async serve(socket: Socket): Promise<void> {
    this.sockets.add(socket.on('close', () => this.sockets.delete(socket)));
    this.guests.add(socket);
    const messages = messagesFrom<KeeperMessage>(socket);
    const hello = (await messages.next()).value?.hello;
    this.guests.delete(socket);
    const lifeline = hello && this.byName.get(hello.name);
    if (!lifeline) return void socket.destroy();
    if (lifeline.isConnected && lifeline.container !== hello.container) {
      const refusal = scaleRefusal(hello.name);
      if (!this.refusals.includes(refusal)) this.refusals.push(refusal);
      return void socket.write(lineOf({ refusal }));
    }
    lifeline.attach(socket, hello.container);
    for await (const message of messages) lifeline.take(message);
    lifeline.detach(socket);
  }
}

let ofProject: Lifelines | undefined;

/** One for the process, since it is opened before the scenario is read and must outlast the run. */
export function projectLifelines(): Lifelines {
  return (ofProject ??= new Lifelines(process.env[CONTAINERS_VARIABLE]?.split(' ') ?? []));
}
