import { expect, test } from 'vitest';
import { segmentName } from '../../model/object-name.js';
import { interceptMessages } from '../support/simulation.js';
import { scenarioOf, violationsOf } from './invariants.js';
import { familyOf } from './random-scenario.js';
import { FAMILIES } from './random-trees.js';

const FIRST_SEED = Number(process.env.FUZZ_SEED ?? 1);
const RUNS = Number(process.env.FUZZ_RUNS ?? 150);

test(
  `${RUNS} random topologies survive random faults`,
  { timeout: 60_000 + RUNS * 1000 },
  async () => {
    for (let seed = FIRST_SEED; seed < FIRST_SEED + RUNS; seed++) {
      const violations = await violationsOf(seed).catch((error) => [error.stack]);
      const howToRepeat = `FUZZ_SEED=${seed} FUZZ_RUNS=1 npm run fuzz\n${JSON.stringify(scenarioOf(seed))}\n`;
      expect(violations, howToRepeat).toEqual([]);
    }
  },
);

function claimAll(store, isClaimed) {
  const runAt = store.runAt.bind(store);
  store.runAt = (title, index) =>
    isClaimed(segmentName(title, index))
      ? { from: index, to: index + 1, staleMs: Infinity }
      : runAt(title, index);
}

const PLANTED_BUGS = {
  'capacity: a store that ignores evictions': (_context, { relay }) => {
    if (relay) relay.store.remove = () => {};
  },
  'provenance: a proxy that serves what it has only admitted': (_context, service) => {
    if (service.relay)
      claimAll(service.relay.store, service.relay.owner.keeps.bind(service.relay.owner));
  },
  'provenance: a store that claims every block': (context, service) => {
    const { store } = service.relay ?? service.proxy ?? {};
    // The proxies b0 and b1 are spared, since several families have them.
    if (store && !context.name.startsWith('b')) claimAll(store, () => true);
    if (service.held)
      service.cluster.objects.sizes.forEach((_, object) => service.held.add(object));
  },
  'conservation: a link that does not count its losses': (context) => {
    for (const link of context.links.values()) link.lost = () => {};
  },
  'records: a server that keeps none of what is cancelled': (context) => {
    const { record } = context;
    const isCut = ({ kind, method, object, bytes }) =>
      kind === 'exchange' &&
      method === 'GET' &&
      bytes < context.catalog.segmentBytes(object, object.index);
    context.record = (entry) => isCut(entry) || record.call(context, entry);
  },
  'records: a node that counts a request beside its record': (context) => {
    if (context.name === 'origin') context.count('requests');
  },
  'limits: a pool that loses count of its connections': (_context, { relay }) => {
    if (relay) relay.client.pool.close = () => {};
  },
  'ending: a viewer whose start goes unrecorded': (context) => {
    const { record } = context;
    context.record = (entry) => entry.kind !== 'start' && record.call(context, entry);
  },
  'recovery: a proxy that stays deaf after a restart': (context) => {
    if (context.downSinceMs !== undefined) context.handlers.delete('request');
  },
  'delivery: a sender that forgets large blocks': (context) => {
    const { catalog } = context;
    interceptMessages(context, (message, _from, handle) => {
      const isLarge =
        message.type === 'request' && catalog.segmentBytes(message.object, 0) > 100_000;
      if (!isLarge) handle();
    });
  },
  'channel: an origin that does not wait for a live segment': (context) => {
    if (context.name === 'origin') context.catalog.availableMs = () => -Infinity;
  },
  'integrity: a hop that damages a frame': (context) => {
    const { transmit } = context;
    context.transmit = (to, dueMs, message) =>
      transmit(to, dueMs, message.data ? { ...message, data: message.data.toReversed() } : message);
  },
};

async function isCaught(bug, seeds) {
  const [check] = bug.split(':');
  for (const seed of seeds) {
    const violations = await violationsOf(seed, PLANTED_BUGS[bug]);
    if (violations.some((violation) => violation.startsWith(check))) return true;
  }
  return false;
}

const SEEDS = Array.from({ length: 120 }, (_, index) => index + 1);

test.each(Object.keys(PLANTED_BUGS))('the checks catch %s', async (bug) => {
  expect(await isCaught(bug, SEEDS)).toBe(true);
});

test.each(Object.keys(FAMILIES))('they see into the family %s', async (family) => {
  const seeds = SEEDS.filter((seed) => familyOf(seed) === family);
  expect(await isCaught('provenance: a store that claims every block', seeds)).toBe(true);
  expect(await isCaught('integrity: a hop that damages a frame', seeds)).toBe(true);
});
