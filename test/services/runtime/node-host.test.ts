// Nodes whose clock is ahead of their events, as a process's is when it is late.
import { expect, test } from 'vitest';
import { judgeFidelity } from '../../../testbed/results/fidelity.js';
import { interceptMessages, openSimulation } from '../../support/simulation.js';

const SCENARIO = {
  version: 1,
  catalog: { videos: 10, length: { min: '1s', max: '1s' }, bitrate: '100kbps', block: '500ms' },
  nodes: {
    origin: { role: 'origin' },
    edge: { role: 'cache', parent: 'origin', capacity: '1MB' },
    c1: { role: 'community', parent: 'edge', arrivals: '2/s' },
  },
  run: { requests: 10, payload: 'sized' },
};

async function runWith(name?: string, meddle?: (context) => void) {
  const { world, measurements, finish } = await openSimulation(SCENARIO, [], (context) => {
    if (context.name === name) meddle(context);
  });
  await finish();
  const startupsMs = measurements.ledger.rows(Infinity).map(({ startupMs }) => startupMs);
  return { startupsMs, fidelity: judgeFidelity(world.scenario, measurements) };
}

test('a late viewer measures the wait that it really had, and the verdict says by how much', async () => {
  const onTime = await runWith();
  const late = await runWith('c1', ({ ports }) => {
    const { observedMs } = ports;
    ports.observedMs = () => observedMs() + 40;
  });
  expect(late.startupsMs).toEqual(onTime.startupsMs.map((ms) => expect.closeTo(ms + 40, 2)));
  expect([onTime.fidelity.verdict, late.fidelity.verdict]).toEqual(['valid', 'invalid']);
  expect(late.fidelity.latenessMs.max).toBe(40);
  expect(late.fidelity.startupErrorMs.max).toBeGreaterThanOrEqual(40);
});

test("time in a handler is recorded as its node's own work, by kind of message", async () => {
  const { fidelity } = await runWith('edge', (context) => {
    const { observedMs } = context.ports;
    let spentMs = 0;
    interceptMessages(context, (message, _from, handle) => {
      spentMs = message.type === 'request' ? 70 : 0;
      handle();
    });
    context.ports.observedMs = () => observedMs() + [spentMs, (spentMs = 0)][0];
  });
  expect(fidelity.reasons[0]).toMatch(/^edge's own work took 70 ms .* (\d+) of its \1 "request"/);
  const requests = Number(/of its (\d+)/.exec(fidelity.reasons[0])[1]);
  expect([fidelity.nodes.edge.handlerMs, fidelity.nodes.c1.handlerMs]).toEqual([70 * requests, 0]);
});
