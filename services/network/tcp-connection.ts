import { shakeHands } from '../../model/tcp/handshake.js';
import { TcpSender, type Application } from '../../model/tcp/sender.js';
import { CONGESTION_CONTROLS, TLS, type TcpSettings } from '../../model/tcp/settings.js';
import { MSS_BYTES, PACKET_BYTES } from '../../model/tcp/train.js';
import { ConnectionPath } from './connection-path.js';
import type { Body, Connection, ConnectionSetup, Delays, Source } from './connection.js';
import { Framer } from './framer.js';
import type { OutboundLink } from './outbound-link.js';
import type { Follower } from './shortcut.js';

/** For a link of no latency, since rates are reckoned by the round trip. */
const LEAST_RTT_MS = 0.01;

/** The `tcp` transport. Packets stay here: the receiver gets a frame when its last byte is due. */
export class TcpConnection implements Connection, Application, Follower {
  private readonly path: ConnectionPath;
  private sender: TcpSender | undefined;
  private waiting: (() => void)[] | undefined = [];
  private readonly framer: Framer;
  private retransmissions = 0;
  private slowStartMs = 0;
  private lastWriteMs = NaN;
  /** Of TLS's session tickets, with which the stream begins. */
  private unsentTickets = 0;
  private undeliveredTicketBytes = 0;

  constructor(
    private readonly link: OutboundLink,
    private readonly settings: TcpSettings,
    private readonly source: Source,
    { isNew, lastMile }: ConnectionSetup,
  ) {
    const { host } = link;
    link.lostByRestart.add(source);
    this.path = new ConnectionPath(link, lastMile, this);
    this.framer = new Framer(link, settings.initialWindowPackets * MSS_BYTES, this.path.shortcut);
    this.path.shortcut?.join(this);
    if (!isNew) {
      this.establish(this.path.propagationMs() + this.path.returnMs());
      return;
    }
    link.tally.connectionsOpened++;
    this.unsentTickets = settings.tls ? TLS.tickets : 0;
    this.undeliveredTicketBytes = this.unsentTickets * TLS.ticketBytes;
    const deadlineMs = host.nowMs + link.userTimeoutMs;
    shakeHands(host, this.path, settings.tls ? [0, TLS.helloBytes] : [0], {
      established: (rttMs) => this.establish(rttMs),
      mayRepeat: () => {
        if (host.nowMs > deadlineMs && this.waiting) source.broken();
        if (this.waiting) this.retransmitted(1);
        return this.waiting !== undefined;
      },
    });
  }

  whenOpen(action: () => void): void {
    if (this.sender) action();
    else this.waiting?.push(action);
  }

  get isIdle(): boolean {
    return this.sender?.isIdle !== false;
  }

  get isStarting(): boolean {
    return (this.framer.first ?? this.source.next())?.isStart === true;
  }

  catchUp(): void {
    this.path.shortcut?.catchUp();
  }

  wake(): void {
    const { path, sender } = this;
    this.framer.dropCancelled();
    if (path.shortcut && sender) path.shortcut.run(sender);
    else sender?.wake();
  }

  flush(): number {
    const neededMs = this.framer.flush();
    // What waits for room in the window is needed as soon as it is written.
    return neededMs === Infinity && this.source.next() ? -Infinity : neededMs;
  }

  delays(): Delays {
    const { slowStartMs, retransmissions } = this;
    const bytesPerMs = (this.path.bytesPerMs * MSS_BYTES) / PACKET_BYTES;
    return { propagationMs: this.path.propagationMs(), bytesPerMs, slowStartMs, retransmissions };
  }

  returnMs(): number {
    return this.path.returnMs();
  }

  close(): void {
    this.catchUp();
    this.path.shortcut?.leave(this);
    this.link.lostByRestart.delete(this.source);
    this.sender?.close();
    this.waiting = undefined;
  }

  hasData(): boolean {
    return this.unsentTickets > 0 || this.source.next() !== undefined;
  }

  write(mostBytes: number): number {
    if (this.unsentTickets > 0) {
      this.unsentTickets--;
      return TLS.ticketBytes;
    }
    const body = this.source.next()!;
    const bytes = Math.min(mostBytes, body.availableBytes - body.writtenBytes);
    this.noteSlowStart(body);
    this.framer.write(body, bytes);
    return bytes;
  }

  received(bytes: number, firstMs: number, lastMs: number): void {
    const ticketBytes = Math.min(bytes, this.undeliveredTicketBytes);
    this.undeliveredTicketBytes -= ticketBytes;
    this.framer.received(bytes - ticketBytes, firstMs, lastMs);
  }

  retransmitted(packets: number): void {
    this.retransmissions += packets;
    this.link.tally.retransmissions += packets;
  }

  timedOut(): void {
    this.source.broken();
  }

  private establish(measuredMs: number): void {
    const { link, settings, waiting } = this;
    if (!waiting) return;
    const { random, userTimeoutMs } = link;
    const { initialWindowPackets, slowStartAfterIdle } = settings;
    const rttMs = Math.max(LEAST_RTT_MS, measuredMs);
    const setup = {
      initialWindowPackets,
      slowStartAfterIdle,
      rttMs,
      nowMs: this.path.clock.nowMs,
      random,
    };
    const congestion = CONGESTION_CONTROLS[settings.congestion](setup);
    this.sender = new TcpSender(this.path.clock, this.path, congestion, this, {
      rttMs,
      userTimeoutMs,
      unpacedPackets: initialWindowPackets,
    });
    if (this.unsentTickets > 0) this.wake();
    for (const action of waiting.splice(0)) action();
  }

  /** Of the time between two writes in slow start, the part that no queue of others explains. */
  private noteSlowStart(body: Body): void {
    const { congestion, rtt } = this.sender!;
    const { nowMs } = this.path.clock;
    if (body.isStart && congestion.isInSlowStart && this.framer.last === body) {
      const idleRttMs = this.path.propagationMs() + this.path.returnMs();
      this.slowStartMs += (nowMs - this.lastWriteMs) * Math.min(1, idleRttMs / rtt.minMs);
    }
    this.lastWriteMs = nowMs;
  }
}
