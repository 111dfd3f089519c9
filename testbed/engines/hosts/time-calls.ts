// How the controller reads a node's clock, and how nodes time the real path between them.
import type { Bus } from '../nats/bus.js';
import { machineMs } from '../nats/clock.js';
import { Endpoint } from '../nats/harness-protocol.js';
import type { ClockSample } from './clock-estimate.js';

const ROUND_TRIPS = 10;
const ROUND_TRIPS_TIMEOUT_MS = 20_000;

interface TimeCalls {
  time: [null, number];
  roundTrip: [{ peer: string }, number];
}

export async function sampleClock(bus: Bus, node: string): Promise<ClockSample> {
  const askedMs = machineMs();
  const remoteMs = await new Endpoint<TimeCalls>(bus, node).call('time', null);
  return { askedMs, remoteMs, answeredMs: machineMs() };
}

/** The shortest of several round trips between two nodes, along the path that their frames take. */
export function roundTripMs(bus: Bus, node: string, peer: string): Promise<number> {
  return new Endpoint<TimeCalls>(bus, node).call('roundTrip', { peer }, ROUND_TRIPS_TIMEOUT_MS);
}

export function answerTimeCalls(bus: Bus, node: string): void {
  const own = new Endpoint<TimeCalls>(bus, node);
  own.answer('time', machineMs);
  own.answer('roundTrip', async ({ peer }) => {
    let shortestMs = Infinity;
    for (let trip = 0; trip < ROUND_TRIPS; trip++) {
      const { askedMs, answeredMs } = await sampleClock(bus, peer);
      shortestMs = Math.min(shortestMs, answeredMs - askedMs);
    }
    return shortestMs;
  });
}
