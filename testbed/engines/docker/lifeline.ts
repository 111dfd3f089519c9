import { appendFileSync } from 'node:fs';
import type { Socket } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { formatDuration } from '../../../topology/format.js';
import { machineMs } from '../nats/clock.js';
import type { Freeze } from '../node/freeze-watch.js';
import type { Intervention, Running } from '../processes/launcher.js';
import { tailOfLog } from '../processes/processes.js';
import { lineOf, type KeeperMessage, type Order } from './lifeline-protocol.js';

/** A container that is silent for this long is taken to be paused, until it says itself. */
const SILENCE_MS = 1000;
/** A paused container kills its process only when it wakes. */
const KILL_TIMEOUT_MS = 1000;

export interface LifelineListener {
  began(intervention: Intervention): void;
  /** For what puts the run's timing in doubt. */
  doubt(reason: string): void;
  wasFrozenToo(freeze: Freeze): boolean;
}

/** The controller's tie to the container of one node, or of the broker, through all its restarts. */
export class Lifeline {
  /** Its id, once it has called. */
  container: string | undefined;
  private socket: Socket | undefined;
  private heardAtMs = 0;
  private absence: Intervention | undefined;
  private pause: Intervention | undefined;
  private process: { logPath: string; ended(how: string): void } | undefined;
  private killed: (() => void) | undefined;

  constructor(
    readonly name: string,
    private readonly listener: LifelineListener,
  ) {}

  get isConnected(): boolean {
    return this.socket !== undefined;
  }

  attach(socket: Socket, container: string): void {
    // The end of its last connection is lost if the container was off the network.
    if (this.socket) this.detach(this.socket);
    [this.socket, this.container, this.heardAtMs] = [socket, container, machineMs()];
    this.end('absence');
  }

  detach(socket: Socket): void {
    if (socket.destroy() !== this.socket) return;
    this.socket = undefined;
    this.end('pause');
    this.absence ??= this.begin('kill', machineMs());
    this.killed?.();
  }

  take({ output, ended, killed, stopping, froze }: KeeperMessage): void {
    if (output !== undefined && this.process) appendFileSync(this.process.logPath, output);
    if (ended !== undefined) this.process?.ended(ended);
    if (killed) this.killed?.();
    if (stopping) this.absence ??= this.begin('kill', machineMs());
    if (froze) this.takeFreeze(froze);
    else if (output === undefined && this.pause) this.takeSilence(this.pause);
    this.heardAtMs = machineMs();
  }

  /** Silence counts only for as long as the controller has been able to hear. */
  checkSilence(listeningSinceMs: number): void {
    const silentMs = machineMs() - Math.max(this.heardAtMs, listeningSinceMs);
    if (!this.socket || this.absence || silentMs < SILENCE_MS) return;
    this.pause ??= this.begin('pause', this.heardAtMs);
  }

  /** Has the container start its process, whose output goes to `logPath`. */
  start(logPath: string): Running {
    const ended = new Promise<string>((resolve) => (this.process = { logPath, ended: resolve }));
    const ordering = (order: Order) => (): Promise<void> => {
      this.order(order);
      return Promise.resolve();
    };
    this.order('start');
    return {
      identity: { container: this.container },
      ended,
      kill: () => this.kill(),
      pause: ordering('pause'),
      resume: ordering('resume'),
      logTail: () => Promise.resolve(tailOfLog(logPath)),
    };
  }

  private order(order: Order): void {
    this.socket?.write(lineOf({ order }));
  }

  private async kill(): Promise<void> {
    if (!this.socket) return;
    const killed = new Promise<void>((resolve) => (this.killed = resolve));
    this.order('kill');
    await Promise.race([killed, sleep(KILL_TIMEOUT_MS, undefined, { ref: false })]);
  }

  private takeFreeze(freeze: Freeze): void {
    if (this.listener.wasFrozenToo(freeze) && !this.pause) {
      this.listener.doubt(
        'The controller stood still with the nodes while emulated time went on, as it does for ' +
          '"docker compose pause" without a name. Pause single nodes.',
      );
      return;
    }
    this.pause ??= this.begin('pause', freeze.fromMs);
    this.end('pause');
  }

  private takeSilence(pause: Intervention): void {
    this.listener.doubt(
      `${this.name} is listed as paused, since its container was silent for ` +
        `${formatDuration(machineMs() - pause.fromMs)}. But it was not frozen: it had no core, ` +
        'or no network.',
    );
    this.end('pause');
  }

  /** A container that has never had a process loses nothing. */
  private begin(kind: Intervention['kind'], fromMs: number): Intervention | undefined {
    if (!this.process) return undefined;
    const intervention = { name: this.name, kind, fromMs, toMs: Infinity };
    this.listener.began(intervention);
    return intervention;
  }

  private end(which: 'absence' | 'pause'): void {
    if (this[which]) this[which].toMs = machineMs();
    this[which] = undefined;
  }
}
