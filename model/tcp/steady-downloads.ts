// Downloads of one size, one after another, on a connection that has its path to itself.
import { Agenda } from '../agenda.js';
import { drawLoss } from '../links/conditions.js';
import { Random } from '../random.js';
import { PacketHop } from './packet-hop.js';
import type { PacketPath } from './path.js';
import { TcpSender } from './sender.js';
import { CONGESTION_CONTROLS, type TcpSettings } from './settings.js';

export interface SteadyPath {
  bytesPerMs: number;
  /** One way. */
  latencyMs: number;
  loss: number;
  queueBytes: number;
  tcp: TcpSettings;
}

/** When a download was asked for, and when its last byte came. */
export interface TimedDownload {
  askedMs: number;
  doneMs: number;
}

/** For a path of no length, since rates are reckoned by the round trip. */
const LEAST_RTT_MS = 0.01;
/** A download that makes no progress for this long ends the series. */
const USER_TIMEOUT_MS = 600_000;

/** Each is asked for `periodMs` after the one before, or when that has come. The connection is open at time 0. */
export function timeDownloads(
  { bytesPerMs, latencyMs, loss, queueBytes, tcp }: SteadyPath,
  { bytes, periodMs, count }: { bytes: number; periodMs: number; count: number },
): TimedDownload[] {
  const agenda = new Agenda(0);
  const random = new Random(0, 'steady downloads');
  const conditions = { bytesPerMs, latencyMs, loss, jitterMs: 0 };
  const hop = new PacketHop(
    agenda,
    conditions,
    queueBytes,
    random,
    { dropped: () => undefined },
    { announcesAtOnce: true },
  );
  const path: PacketPath = {
    ...{ hops: [hop], spareTrains: [], bytesPerMs, queueLimitBytes: queueBytes },
    returnMs: () => latencyMs,
    losesAck: () => drawLoss(loss, random),
    spareBytes: () => 0,
    allowsLongTrains: () => false,
  };
  const downloads: TimedDownload[] = [];
  let [askedMs, unwrittenBytes, missingBytes] = [0, 0, 0];
  const ask = (atMs: number): void => {
    [askedMs, missingBytes] = [atMs, bytes];
    agenda.at(atMs + latencyMs, () => {
      unwrittenBytes = bytes;
      sender.wake();
    });
  };
  const rttMs = Math.max(LEAST_RTT_MS, 2 * latencyMs);
  const congestion = CONGESTION_CONTROLS[tcp.congestion]({ ...tcp, rttMs, nowMs: 0, random });
  const application = {
    hasData: () => unwrittenBytes > 0,
    write(mostBytes: number): number {
      const written = Math.min(mostBytes, unwrittenBytes);
      unwrittenBytes -= written;
      return written;
    },
    received(arrivedBytes: number, _firstMs: number, doneMs: number): void {
      if ((missingBytes -= arrivedBytes) > 0) return;
      downloads.push({ askedMs, doneMs });
      ask(Math.max(doneMs, askedMs + periodMs));
    },
    retransmitted: () => undefined,
    timedOut: () => undefined,
  };
  const setup = { rttMs, userTimeoutMs: USER_TIMEOUT_MS, unpacedPackets: tcp.initialWindowPackets };
  const sender = new TcpSender(agenda, path, congestion, application, setup);
  ask(0);
  while (downloads.length < count && agenda.nextDueMs() < Infinity) agenda.runNext();
  return downloads;
}
