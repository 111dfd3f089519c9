import type { Scheduler } from '../agenda.js';
import type { PacketPath } from './path.js';
import { INITIAL_RTO_MS } from './rtt-estimator.js';
import { MSS_BYTES, Train } from './train.js';

export interface HandshakeListener {
  established(rttMs: number): void;
  /** Asked before each repeat. */
  mayRepeat(): boolean;
}

/**
 * A server's side of the handshake, from the SYN's arrival to that of the first request. Each of
 * its answers waits in the path's queues, and what is lost is repeated after doubling waits.
 * `answersBytes` has their sizes, one for each round trip.
 */
export function shakeHands(
  scheduler: Scheduler,
  path: PacketPath,
  answersBytes: readonly number[],
  listener: HandshakeListener,
  waitMs = INITIAL_RTO_MS,
): void {
  const take = ({ packets, survivors, sentMs, lastMs }: Train): void => {
    if (survivors < packets || path.losesAck()) {
      const lostBytes = Math.min(answersBytes[0]!, (packets - survivors) * MSS_BYTES);
      scheduler.at(sentMs + waitMs, () => {
        if (listener.mayRepeat())
          shakeHands(scheduler, path, answersBytes.with(0, lostBytes), listener, 2 * waitMs);
      });
    } else {
      scheduler.at(lastMs + path.returnMs(), () => {
        if (answersBytes.length > 1) shakeHands(scheduler, path, answersBytes.slice(1), listener);
        else listener.established(scheduler.nowMs - sentMs);
      });
    }
  };
  new Train().load([...path.hops, { take }], answersBytes[0]!, scheduler.nowMs).moveOn();
}
