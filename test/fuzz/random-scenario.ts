import { Random } from '../../model/random.js';
import { specOf } from '../../topology/roles/index.js';
import { FAMILIES, Grower } from './random-trees.js';

export const FAULTS_END_MS = 6000;
export const DURATION_MS = 11_000;
export const LARGE_KBPS = 4000;

export function familyOf(seed: number) {
  const names = Object.keys(FAMILIES);
  return names[seed % names.length];
}

/** A small tree with random links and overlapping faults, all fixed by the seed. */
export function randomScenario(seed: number) {
  const random = new Random(seed, 'fuzz');
  const tree = new Grower(random);
  const { nodes, pairs, pick, maybe, several } = tree;
  // Large blocks cost more to simulate, so they are rarer.
  const isLarge = random.fraction() < 0.15;
  if (isLarge) tree.kbps = LARGE_KBPS;
  const catalogNeeds = FAMILIES[familyOf(seed)](tree);
  const named = (isWanted) => Object.keys(nodes).filter((name) => isWanted(nodes[name]));
  const communities = named(({ role }) => role === 'community');
  const caches = named((node) => specOf(node).canFlush);

  const canUseTcp = !Object.values(nodes).some((node) => specOf(node).traits?.multicasts);
  const tcp = () => ({
    congestion: pick(['cubic', 'bbr']),
    tls: maybe(true),
    initialWindow: maybe(pick([2, 30])),
    keepAlive: maybe(pick(['0s', '1s'])),
  });
  const transport = () => (canUseTcp ? pick(['ideal', tcp()]) : 'ideal');
  const targets = [...Object.keys(nodes), ...tree.targets];
  const effects = [
    () => ({ kill: pick([...targets, 'broker']) }),
    () => ({ pause: pick(targets) }),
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
    version: pick([1, 2]),
    seed,
    transport: transport(),
    catalog: {
      videos: random.between(2, 25),
      length: { min: '1 block', max: '9 blocks' },
      bitrate: tree.rate(1),
      block: '400ms',
      prefix: tree.blocks(1, 3),
      ...catalogNeeds,
    },
    nodes,
    links: pairs.map((between) => ({
      between,
      latency: `${random.below(60)}ms`,
      jitter: maybe('5ms'),
      // Nine viewers a second, for 3.6 s each, need 33 times the video's rate.
      bandwidth: tree.rate(pick([100, 1000])),
      transport: maybe(transport(), 0.1),
      // At 1% loss, TCP cannot carry the large rate over a long link.
      loss: maybe(isLarge ? '0.01%' : '1%', 0.2),
      queue: tree.queue(),
    })),
    faults: several(6, () => ({
      at: `${random.below(FAULTS_END_MS / 2)}ms`,
      for: `${random.between(1, FAULTS_END_MS / 2)}ms`,
      ...pick(effects)(),
    })).slice(0, maybe(0, 0.25)),
    run: {
      warmup: pick([0, 200]),
      duration: `${DURATION_MS}ms`,
      frame: pick([isLarge ? '20kB' : '2kB', '64KiB']),
    },
  };
}

/** Some runs are sized, on links that are mostly idle, so that bytes go in bursts. */
export function withBursts(scenario) {
  const random = new Random(scenario.seed, 'fuzz bursts');
  const isLarge = parseFloat(randomScenario(scenario.seed).catalog.bitrate) === LARGE_KBPS;
  if (random.fraction() > (isLarge ? 0.6 : 0.25)) return scenario;
  Object.assign(scenario.run, { payload: 'sized', frame: undefined });
  for (const link of scenario.links) {
    if (link.trace || random.fraction() < 0.15) continue;
    Object.assign(link, {
      bandwidth: '40Gbps',
      jitter: undefined,
      loss: undefined,
      queue: undefined,
    });
  }
  return scenario;
}
