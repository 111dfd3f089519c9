import { expect, test } from 'vitest';
import { violationsOf } from './invariants.js';
import { randomScenario } from './random-scenario.js';

const FIRST_SEED = Number(process.env.FUZZ_SEED ?? 1);
const RUNS = Number(process.env.FUZZ_RUNS ?? 150);

test(
  `${RUNS} random topologies survive random faults`,
  { timeout: 60_000 + RUNS * 1000 },
  async () => {
    for (let seed = FIRST_SEED; seed < FIRST_SEED + RUNS; seed++) {
      const violations = await violationsOf(seed).catch((error) => [error.stack]);
      const howToRepeat = `FUZZ_SEED=${seed} FUZZ_RUNS=1 npm run fuzz\n${JSON.stringify(randomScenario(seed))}\n`;
      expect(violations, howToRepeat).toEqual([]);
    }
  },
);

const PLANTED_BUGS = {
  'capacity: a store that ignores evictions': (_context, { relay }) => {
    if (relay) relay.store.remove = () => {};
  },
  'provenance: a proxy that serves what it has only admitted': (_context, service) => {
    if (service.relay) service.relay.store.has = (title, block) => service.keeps(title, block);
  },
  'conservation: a link that does not count its drops': (context) => {
    for (const link of context.links.values()) link.dropped = () => {};
  },
  'ending: a viewer whose start goes unrecorded': (context) => {
    const { record } = context;
    context.record = (entry) => entry.kind !== 'start' && record.call(context, entry);
  },
  'recovery: a proxy that stays deaf after a restart': (context) => {
    if (context.downSinceMs !== undefined) context.handlers.delete('want');
  },
  'integrity: a hop that damages a frame': (context) => {
    const { sendFrame } = context;
    context.sendFrame = (to, flow, frame) =>
      sendFrame(to, flow, { ...frame, data: frame.data.toReversed() });
  },
};

test.each(Object.entries(PLANTED_BUGS))('the checks catch %s', async (name, plant) => {
  const [check] = name.split(':');
  let found = [];
  for (let seed = 1; seed <= 100 && found.length === 0; seed++) {
    found = (await violationsOf(seed, plant)).filter((violation) => violation.startsWith(check));
  }
  expect(found).not.toEqual([]);
});
