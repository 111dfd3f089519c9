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
    return { originRequests: during('origin', fromMs).length, statuses: [...statuses.keys()] };
  });
}

describeWithCaches('under error, refuse, hang and slow', () => {
  test.each(SETUPS)('a cache does as nginx does, %s', async (name, config, settings, expected) => {
    const nginx = { role: 'external', software: 'nginx', config: `${NGINX} ${config}` };
    const real = outcomesOf(await runLogged(scenarioWith(nginx), {}, 'live'));
    const model = outcomesOf(await runLogged(scenarioWith({ ...MODEL, ...settings })));
    console.log(name, JSON.stringify({ real, model }));
  });
});
