import { expect, test } from 'vitest';
import { Catalog } from '../../../../model/catalog.js';
import { nameOfKey } from '../../../../model/object-name.js';
import { standIn } from '../../../../services/roles/external/priming.js';
import { warningsAbout } from '../../../../testbed/engines/experiment.js';
import { nginx } from '../../../../testbed/engines/programs/nginx.js';
import { lackOf } from '../../../../testbed/engines/programs/software.js';
import { specOf } from '../../../../topology/roles/index.js';
import { edgeScenario } from '../../../support/real-caches.js';
import { prepare } from '../../../support/scenarios.js';

const NGINX = { software: 'nginx', capacity: '20MB' };

test.each([
  [NGINX, 'sim', [], "cannot follow the sim engine's clock"],
  [NGINX, 'replay', [], "cannot follow the replay engine's clock"],
  [NGINX, 'live', ['run.payload=sized'], 'needs the bytes'],
  [NGINX, 'live', ['run.speed=2'], 'keeps real time'],
  [{}, 'live', [], 'Say what it runs'],
  [{ software: 'nginx' }, 'live', [], 'Give nginx a "capacity"'],
  [{ ...NGINX, capacity: '1kB' }, 'live', [], 'at least 1MiB'],
  [{ ...NGINX, command: 'squid' }, 'live', [], 'not both'],
  [{ command: 'squid', config: 'x' }, 'live', [], 'This is for "software"'],
  [{ ...NGINX, image: '${HOME}' }, 'docker', [], 'the name of an image'],
] as const)('%j on %s with %j is refused', async (edge, engine, overrides, reason) => {
  await expect(prepare(edgeScenario(edge), engine, [...overrides])).rejects.toThrow(reason);
});

test('a missing program gets its install line', () => {
  expect(lackOf({ ...nginx, programs: ['no-such-nginx'] })).toMatch(/Install .* nginx/);
});

test('a command is shown as it is written', async () => {
  const { world } = await prepare(edgeScenario({ command: ['squid', '-a', '{port}'] }), 'live');
  const edge = world.scenario.nodes[1];
  expect(specOf(edge).describe(edge.settings)).toBe('runs the command ["squid","-a","{port}"]');
});

test('only priming that is large is warned of', async () => {
  const large = ['catalog.videos=1000', 'catalog.bitrate=400Mbps'];
  const warnings = async (capacity, ...overrides) =>
    warningsAbout(
      await prepare(edgeScenario({ command: 'x', capacity }), 'live', [...large, ...overrides]),
    ).join();
  expect(await warnings('50GB', 'run.warmup=1000')).toMatch(/Priming .* may write 50 GB/);
  expect(await warnings('50GB', 'run.warmup=2')).not.toContain('Priming');
  expect(await warnings('200MB', 'run.warmup=1000')).not.toContain('Priming');
});

test('priming sends what was used last and fits, the oldest first', async () => {
  const { world } = await prepare(edgeScenario({ command: 'x' }), 'live');
  const catalog = new Catalog(world.catalog);
  const cache = standIn({ world, catalog, count() {} }, { capacityBytes: 160_000 });
  for (const video of [0, 0, 1, 2, 3, 1, 2, 1]) cache.serve({ video, rendition: 0 }, 0, 1, 0);
  const { objects, requests } = cache.snapshot();
  expect([...objects].map((key) => nameOfKey(catalog, key).video)).toEqual([3, 2, 1]);
  expect([...requests]).toEqual([1, 2, 3]);
});
