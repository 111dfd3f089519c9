// One way to draw a small tree for each family of roles.
import type { Random } from '../../model/random.js';
import { growGroups } from './random-groups.js';

/** Draws, and the nodes and links that they have made so far. */
export class Grower {
  readonly nodes = { origin: { role: 'origin' } };
  readonly pairs = [];
  /** What faults may name beside the entries of `nodes`: members, patterns and lists. */
  readonly targets = [];

  /** Of the video, which the rates of links and last miles are multiples of. */
  kbps = 100;

  constructor(readonly random: Random) {}

  pick = (items) => items[this.random.below(items.length)];
  maybe = (value, chance = 0.3) => (this.random.fraction() < chance ? value : undefined);
  several = (most, make) => Array.from({ length: this.random.between(1, most) }, (_, i) => make(i));
  blocks = (least, most) => `${this.random.between(least, most)} blocks`;
  rate = (timesTheVideo) => `${timesTheVideo * this.kbps}kbps`;
  queue = () => this.maybe(this.pick(['6kB', '20kB', '20ms']));

  /** Below one of the candidates, and sometimes with another as its fallback. */
  add(name, settings, candidates) {
    const parent = this.pick(candidates);
    const fallback = this.maybe(this.pick(candidates.filter((other) => other !== parent)));
    this.nodes[name] = { ...settings, parent, fallback };
    for (const above of [parent, fallback]) if (above) this.pairs.push([above, name]);
    return name;
  }
}

function proxy({ pick, blocks }: Grower, role) {
  const segments = { segments: pick(['pyramid', 'fixed']), segmentLength: blocks(1, 4) };
  const policy = pick(['lrlfu', 'lru-i', 'adaptive']);
  return { role, capacity: blocks(0, 59), policy, ...(role !== 'proxy-a' && segments) };
}

function cache({ pick, maybe, blocks }: Grower) {
  const policy = pick(['lru', 'fifo', 'lfu', 'gdsf', 'sieve', 's3fifo', 'arc']);
  const settings = {
    ttl: maybe(pick(['50ms', '3s'])),
    admitAfter: maybe(2),
    coalesce: maybe(false),
  };
  return {
    role: 'cache',
    capacity: blocks(0, 59),
    policy,
    unit: pick(['video', 'segment']),
    ...settings,
  };
}

function addUppers(tree: Grower) {
  return tree.several(2, (i) =>
    tree.add(`b${i}`, proxy(tree, tree.pick(['proxy-b', 'proxy'])), ['origin']),
  );
}

function community(tree: Grower, more = {}) {
  const { random, maybe, blocks } = tree;
  return {
    role: 'community',
    arrivals: `${random.between(1, 3)}/s`,
    buffer: blocks(1, 6),
    watch: maybe({ min: '10%', max: '100%' }),
    access: maybe(
      {
        latency: `${random.below(30)}ms`,
        bandwidth: tree.rate(tree.pick([8, 50])),
        queue: tree.queue(),
        loss: maybe('1%', 0.2),
      },
      0.4,
    ),
    ...more,
  };
}

function addCommunities(tree: Grower, candidates, more = {}) {
  tree.several(3, (i) => tree.add(`c${i}`, community(tree, more), candidates));
}

/** Each gives what it needs of the catalogue, if anything. */
export const FAMILIES = {
  cooperative(tree: Grower) {
    const { nodes } = tree;
    const uppers = addUppers(tree);
    const edges = tree.several(3, (i) =>
      tree.add(`a${i}`, proxy(tree, 'proxy-a'), [...uppers, ...uppers, 'origin']),
    );
    for (const [index, edge] of edges.entries()) {
      nodes[edge].siblings = edges.filter((other) => other !== edge && tree.maybe(true, 0.7));
      for (const earlier of edges.slice(0, index)) {
        if (nodes[edge].siblings.includes(earlier) || nodes[earlier].siblings.includes(edge))
          tree.pairs.push([earlier, edge]);
      }
    }
    addCommunities(tree, [...edges, ...edges, ...uppers]);
  },

  wholeObjects(tree: Grower) {
    const uppers = [...addUppers(tree), tree.add('shield', cache(tree), ['origin'])];
    const edges = tree.several(3, (i) => tree.add(`e${i}`, cache(tree), uppers));
    addCommunities(tree, [...edges, ...edges, ...uppers]);
  },

  groups(tree: Grower) {
    growGroups(tree, {
      cache: () => cache(tree),
      proxy: () => proxy(tree, 'proxy-a'),
      community: () => community(tree),
    });
  },

  transcoding(tree: Grower) {
    const { pick, random } = tree;
    const uppers = ['origin', ...addUppers(tree)];
    const transcoder = () => ({
      role: 'transcoder',
      capacity: tree.blocks(0, 59),
      policy: pick(['mpr', 'ae', 'lru', 'knapsack-delay', 'knapsack-hits']),
      workers: random.between(2, 4),
    });
    const edges = tree.several(2, (i) => tree.add(`t${i}`, transcoder(), uppers));
    addCommunities(tree, [...edges, ...edges, 'origin'], { devices: ['20%', '50%', '30%'] });
    return { versions: ['100%', '60%', '25%'] };
  },

  cluster(tree: Grower) {
    const { pick, blocks, random } = tree;
    const coordinator = {
      role: 'coordinator',
      object: blocks(1, 4),
      round: `${random.between(500, 4000)}ms`,
      placement: pick(['sop', 'sff', 'dff']),
      reconfiguration: pick(['scratch', 'mwpm', 'swapping', 'keep']),
      popularity: pick(['known', 'estimated']),
    };
    tree.add('hub', coordinator, [
      'origin',
      ...addUppers(tree),
      tree.add('shield', cache(tree), ['origin']),
    ]);
    const member = () => ({
      role: 'member',
      capacity: blocks(0, 40),
      bandwidth: tree.rate(pick([10, 100])),
    });
    tree.several(3, (i) => tree.add(`m${i}`, member(), ['hub']));
    addCommunities(tree, ['hub'], { rankChanges: { every: '2s', pairs: 2 } });
  },

  patching(tree: Grower) {
    const { pick, blocks } = tree;
    const patcher = () => ({
      role: 'patching-proxy',
      scheme: pick(['batch-patching', 'batch-patching', 'batching', 'patching']),
      prefix: blocks(1, 4),
      delay: pick(['0s', '500ms', '1s']),
      patches: pick(['relayed', 'cached']),
    });
    const edges = tree.several(2, (i) => tree.add(`p${i}`, patcher(), ['origin']));
    addCommunities(tree, [...edges, ...edges, 'origin']);
  },

  skyscraper(tree: Grower) {
    tree.nodes.origin['skyscraper'] = { segments: 4, leading: 3, width: 4 };
    const region = () => ({ role: 'skyscraper-proxy', capacity: tree.blocks(0, 59) });
    const edges = tree.several(2, (i) => tree.add(`r${i}`, region(), ['origin']));
    addCommunities(tree, [...edges, ...edges, 'origin']);
    // The segments are 1, 2, 2 and 4 units, and a unit is at least a block.
    return { length: { min: '9 blocks', max: '14 blocks' } };
  },
};
