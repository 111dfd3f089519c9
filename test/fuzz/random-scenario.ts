import { Random } from '../../model/random.js';
import { specOf } from '../../topology/roles/index.js';
import { FAMILIES, Grower } from './random-trees.js';

export const FAULTS_END_MS = 6000;
export const DURATION_MS = 11_000;

export function familyOf(seed: number) {
  const names = Object.keys(FAMILIES);
  return names[seed % names.length];
}

/** A small tree with random links and overlapping faults, all fixed by the seed. */
export function randomScenario(seed: number) {
  const random = new Random(seed, 'fuzz');
  const tree = new Grower(random);
  const { nodes, pairs, pick, maybe, several } = tree;
  const catalogNeeds = FAMILIES[familyOf(seed)](tree);
  const named = (isWanted) => Object.keys(nodes).filter((name) => isWanted(nodes[name]));
  const communities = named(({ role }) => role === 'community');
  const caches = named((node) => specOf(node).canFlush);

  const effects = [
    () => ({ kill: pick([...Object.keys(nodes), 'broker']) }),
    () => ({ pause: pick(Object.keys(nodes)) }),
    () => ({ flush: pick(caches), for: undefined }),
    () => ({ cut: pick(pairs), oneWay: maybe(true) }),
    () => ({ cut: pick(pairs).toReversed(), oneWay: true }),
    () => ({
      degrade: pick(pairs),
      latency: maybe('400ms'),
      bandwidth: maybe('300kbps'),
      loss: `${random.below(40)}%`,
    }),
    () => ({ surge: pick(communities), factor: random.between(2, 5), video: maybe(0) }),
  ];
  return {
    version: 1,
    seed,
    catalog: {
      videos: random.between(2, 25),
      length: { min: '1 block', max: '9 blocks' },
      bitrate: '100kbps',
      block: '400ms',
      prefix: tree.blocks(1, 3),
      ...catalogNeeds,
    },
    nodes,
    links: pairs.map((between) => ({
      between,
      latency: `${random.below(60)}ms`,
      jitter: maybe('5ms'),
      bandwidth: pick(['10Mbps', '100Mbps']),
      loss: maybe('1%', 0.2),
      queue: maybe('20kB', 0.2),
    })),
    faults: several(6, () => ({
      at: `${random.below(FAULTS_END_MS / 2)}ms`,
      for: `${random.between(1, FAULTS_END_MS / 2)}ms`,
      ...pick(effects)(),
    })),
    run: { warmup: pick([0, 200]), duration: `${DURATION_MS}ms`, frame: pick(['2kB', '64KiB']) },
  };
}
