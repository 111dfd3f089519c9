// Caches that know video: they prefetch, pin starts, or follow viewers. It has draws of its own.
import { join } from 'node:path';
import { Random } from '../../model/random.js';
import { sum } from '../../model/statistics.js';
import { PACKAGE_ROOT } from '../../testbed/system/paths.js';
import { Grower } from './random-trees.js';

const EXAMPLES = ['next-segment.ts', 'costly-starts.ts'].map((file) =>
  join(PACKAGE_ROOT, 'examples', file),
);

export function withVideoCaches(scenario) {
  const { pick, maybe } = new Grower(new Random(scenario.seed, 'fuzz video caches'));
  for (const node of Object.values(scenario.nodes)) {
    if (node.role !== 'cache') continue;
    node.policy = maybe('lookahead', 0.3) ?? maybe(pick(EXAMPLES), 0.1) ?? node.policy;
    if (node.unit === 'video') continue;
    node.prefetch = maybe(pick([1, 3]));
    // The starts must fit, whatever the catalogue.
    if (maybe(true, 0.25))
      Object.assign(node, { pin: pick(['1 block', '2 blocks']), capacity: '1GB' });
  }
  return scenario;
}

/** To be called after the last reports. */
export function* prefetchViolations({ world, measurements, transmissions }) {
  for (const { name } of world.scenario.nodes) {
    const { counters } = measurements.node(name);
    const [prefetched, unused] = ['prefetchedBytes', 'unusedPrefetchBytes'].map(
      (counter) => counters.get(counter) ?? 0,
    );
    const frames = transmissions.filter(
      ({ to, message }) => to === name && message.type === 'frame',
    );
    const received = sum(frames.map(({ message }) => message.bytes));
    if (!(unused >= 0 && unused <= prefetched && prefetched <= received))
      yield `prefetch: ${name} got ${received} bytes, prefetched ${prefetched}, and never used ${unused}`;
  }
}
