import { Random } from '../../model/random.js';

export const FAULTS_END_MS = 6000;
export const DURATION_MS = 11_000;

/** A small tree with random caches, links and overlapping faults, all fixed by the seed. */
export function randomScenario(seed: number) {
  const random = new Random(seed, 'fuzz');
  const pick = (items) => items[random.below(items.length)];
  const maybe = (value, chance = 0.3) => (random.fraction() < chance ? value : undefined);
  const nodes = { origin: { role: 'origin' } };
  const pairs = [];
  const add = (name, settings, candidates) => {
    const parent = pick(candidates);
    const fallback = maybe(pick(candidates.filter((other) => other !== parent)));
    nodes[name] = { ...settings, parent, fallback };
    for (const above of [parent, fallback]) if (above) pairs.push([above, name]);
    return name;
  };
  const several = (most, make) =>
    Array.from({ length: random.between(1, most) }, (_, i) => make(i));
  const cache = (role) => ({
    role,
    capacity: `${random.below(60)} blocks`,
    policy: pick(['lrlfu', 'lru-i', 'adaptive']),
  });
  const segments = () => ({
    segments: pick(['pyramid', 'fixed']),
    segmentLength: `${random.between(1, 4)} blocks`,
  });

  const uppers = several(2, (i) =>
    add(`b${i}`, { ...cache(pick(['proxy-b', 'proxy'])), ...segments() }, ['origin']),
  );
  const edges = several(3, (i) => add(`a${i}`, cache('proxy-a'), [...uppers, ...uppers, 'origin']));
  for (const [index, edge] of edges.entries()) {
    nodes[edge].siblings = edges.filter((other) => other !== edge && maybe(true, 0.7));
    for (const earlier of edges.slice(0, index)) {
      if (nodes[edge].siblings.includes(earlier) || nodes[earlier].siblings.includes(edge))
        pairs.push([earlier, edge]);
    }
  }
  const community = () => ({
    role: 'community',
    arrivals: `${random.between(1, 3)}/s`,
    buffer: `${random.between(1, 6)} blocks`,
    watch: maybe({ min: '10%', max: '100%' }),
    access: maybe({ latency: '8ms', bandwidth: '5Mbps' }),
  });
  const communities = several(3, (i) => add(`c${i}`, community(), [...edges, ...edges, ...uppers]));

  const effects = [
    () => ({ kill: pick([...Object.keys(nodes), 'broker']) }),
    () => ({ pause: pick(Object.keys(nodes)) }),
    () => ({ flush: pick([...uppers, ...edges]), for: undefined }),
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
      prefix: `${random.between(1, 3)} blocks`,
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
