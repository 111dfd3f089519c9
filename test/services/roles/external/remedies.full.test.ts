// A modelled cache beside a real nginx that is configured alike, while the origin fails.
import { expect, test } from 'vitest';
import { addTo } from '../../../../model/collections.js';
import { runLogged } from '../../../support/exchanges.js';
import { describeWithCaches } from '../../../support/real-caches.js';

/** Each fault is over, and has been got over, before the next. Viewers who come near its ends are left out. */
const [FIRST_MS, EVERY_MS, FOR_MS, MARGIN_MS] = [4000, 9000, 6000, 600];
const FAULTS = [
  { error: 'origin', status: 503 },
  { refuse: 'origin' },
  { hang: 'origin' },
  { slow: 'origin', by: '1500ms' },
];

/** Viewers ask once, for one segment. */
const scenarioWith = (edge) => ({
  version: 2,
  transport: 'ideal',
  catalog: { videos: 4, length: { min: '1s', max: '1s' }, block: '1s', bitrate: '80kbps' },
  nodes: {
    origin: { role: 'origin' },
    edge: { parent: 'origin', capacity: '10MB', link: { latency: '5ms' }, ...edge },
    city: { role: 'community', parent: 'edge', arrivals: '25/s', zipf: 0, patience: '2500ms' },
  },
  faults: FAULTS.map((fault, index) => ({
    at: `${FIRST_MS + index * EVERY_MS}ms`,
    for: `${FOR_MS}ms`,
    ...fault,
  })),
  timeouts: { retry: '3s' },
  run: { duration: `${FIRST_MS + FAULTS.length * EVERY_MS}ms`, tolerance: '5s' },
});

/** nginx counts an object's age in whole seconds, so `1s` keeps it for one to two. */
const NGINX =
  'proxy_ignore_headers Cache-Control; proxy_cache_valid 200 1s; proxy_read_timeout 1s;';
const MODEL = { role: 'cache', coalesce: false, ttl: '1500ms', upstream: { timeout: '1s' } };
const AGED_MS = 2000;

const SETUPS = [
  ['without stale serving', '', {}, [503, 502, 504, 504]],
  [
    'with stale serving',
    'proxy_cache_use_stale error timeout http_503;',
    { stale: { ifError: '1h' } },
    [200, 200, 200, 200],
  ],
];

function outcomesOf({ at }) {
  return FAULTS.map((_, index) => {
    const fromMs = FIRST_MS + index * EVERY_MS;
    const during = (node, sinceMs) =>
      at(node).filter(({ timeMs }) => timeMs >= sinceMs && timeMs < fromMs + FOR_MS - MARGIN_MS);
    const statuses = new Map();
    for (const { status } of during('edge', fromMs + AGED_MS + MARGIN_MS))
      addTo(statuses, status, 1);
    return {
      originRequests: during('origin', fromMs + AGED_MS + MARGIN_MS).length,
      statuses: [...statuses.keys()],
    };
  });
}

async function compare(config, settings) {
  const nginx = { role: 'external', software: 'nginx', config: `${NGINX} ${config}` };
  const real = await runLogged(scenarioWith(nginx), {}, 'live');
  return [real, await runLogged(scenarioWith({ ...MODEL, ...settings }))].map(outcomesOf);
}

describeWithCaches('under error, refuse, hang and slow', () => {
  test.concurrent.each(SETUPS)(
    'a cache does as nginx does, %s',
    async (_name, config, settings, expected) => {
      const [real, model] = await compare(config, settings);
      for (const [index, status] of expected.entries()) {
        const { originRequests } = real[index];
        expect([real[index].statuses, model[index].statuses]).toEqual([[status], [status]]);
        expect(Math.abs(model[index].originRequests - originRequests)).toBeLessThanOrEqual(
          0.1 * originRequests,
        );
        expect(originRequests > 50).toBe(!FAULTS[index].refuse);
      }
    },
  );

  test.concurrent(
    'nginx’s lock lets each waiter try again, where coalescing shares the failure',
    async () => {
      const [real, model] = await compare('proxy_cache_lock on;', { coalesce: true });
      expect(real[2].originRequests).toBeGreaterThan(3 * model[2].originRequests);
    },
  );
});
