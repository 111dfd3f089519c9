// Servers that take time, are full or fail, and the remedies. Each has draws of its own.
import { Random } from '../../model/random.js';
import { specOf } from '../../topology/roles/index.js';
import { FAULTS_END_MS, LARGE_KBPS } from './random-scenario.js';
import { Grower } from './random-trees.js';

/** The description of a scenario whose limits may cost viewers without any fault. */
export const TIGHT = 'tight';
/** Above the longest timeout that is drawn. */
const TRY_MS = 3000;

const timesOf = (random) => ({
  at: `${random.below(FAULTS_END_MS / 2)}ms`,
  for: `${random.between(1, FAULTS_END_MS / 2)}ms`,
});

/** Some servers answer with errors, refuse or hang, and some viewers then reload. */
export function withServerFaults(scenario) {
  const random = new Random(scenario.seed, 'fuzz servers');
  const { pick, maybe, several } = new Grower(random);
  const nodes = Object.entries(scenario.nodes);
  if (scenario.faults.length === 0) return scenario;
  for (const [, node] of nodes)
    if (node.role === 'community') node.reload = maybe({ share: '50%', after: '500ms' });
  if (nodes.some(([, node]) => specOf(node).traits?.multicasts)) return scenario;
  const servers = nodes.filter(([, { role }]) => role !== 'community').map(([name]) => name);
  const effects = [
    () => ({ error: pick(servers), status: pick([404, 429, 500, 503, 504]), share: maybe('50%') }),
    () => ({ refuse: pick(servers) }),
    () => ({ hang: pick(servers), share: maybe('50%') }),
  ];
  const added = several(3, () => ({
    ...timesOf(random),
    ...pick(effects)(),
  }));
  if (maybe(true, 0.6)) scenario.faults.push(...added);
  return scenario;
}

export function withLimits(scenario) {
  const random = new Random(scenario.seed, 'fuzz limits');
  const { pick, maybe } = new Grower(random);
  const servers = Object.entries(scenario.nodes).filter(([, { role }]) => role !== 'community');
  if (servers.some(([, node]) => specOf(node).traits?.multicasts) || !maybe(true, 0.6))
    return scenario;
  const isTight = maybe(true, 0.4);
  if (isTight) scenario.description = TIGHT;
  for (const [name, node] of servers) {
    node.responseTime = maybe(pick([isTight ? '60ms' : '3ms', { median: '2ms', p99: '20ms' }]));
    if (node.role !== 'transcoder' && maybe(true)) {
      node.workers = isTight ? random.between(1, 2) : 30;
      node.backlog = isTight && maybe(true) ? random.below(10) : undefined;
    }
    if (!['origin', 'coordinator', 'member'].includes(node.role) && maybe(true)) {
      node.upstream = {
        timeout: isTight ? pick(['150ms', '600ms']) : '2s',
        ...maybe({ retries: random.below(3), retryDelay: pick(['0ms', '100ms']) }),
        maxConnections: maybe(isTight ? random.between(1, 3) : 200),
        ...(node.fallback && maybe({ maxFails: 1, failTimeout: '700ms' })),
      };
      if (node.upstream.retryDelay)
        Object.assign(node.upstream, maybe({ backoff: 2, jitter: '50%' }));
    }
    if (node.role === 'cache') {
      node.errorTtl = maybe('400ms');
      node.stale = maybe({ whileRevalidate: maybe('1s'), ifError: maybe('1min') });
      if (node.stale) node.ttl ??= '1s';
    }
    if (scenario.faults.length > 0 && maybe(true, 0.25))
      scenario.faults.push({ ...timesOf(random), slow: name, by: '300ms', share: maybe('50%') });
  }
  return scenario;
}

/** A community's parent and its fallback become two pathways, between which it may be steered. */
export function withPathways(scenario) {
  const random = new Random(scenario.seed, 'fuzz pathways');
  const { pick, maybe } = new Grower(random);
  const isCdn = (name) => scenario.nodes[name] && specOf(scenario.nodes[name]).traits?.carriesMedia;
  for (const [name, node] of Object.entries(scenario.nodes)) {
    const { role, parent, fallback } = node;
    const isPair = parent !== fallback && isCdn(parent) && isCdn(fallback);
    if (role !== 'community' || !isPair || !maybe(true, 0.6)) continue;
    const shares = () => {
      const percent = pick([0, 30, 100]);
      return { [parent]: `${percent}%`, [fallback]: `${100 - percent}%` };
    };
    Object.assign(node, { parent: undefined, fallback: undefined, pathways: shares() });
    for (let count = scenario.faults.length > 0 ? random.below(3) : 0; count > 0; count--)
      scenario.faults.push({ ...timesOf(random), steer: name, to: shares() });
  }
  return scenario;
}

/** Jitter bunches packets, and a queue of four then drops too many of them for the large rate. */
export function withTightQueuesMarked(scenario) {
  const isLarge = parseFloat(scenario.catalog.bitrate) === LARGE_KBPS;
  if (isLarge && scenario.links.some(({ queue, jitter }) => queue === '6kB' && jitter))
    scenario.description = TIGHT;
  return scenario;
}

/** Once all is over, only a fetch that is still being tried may count against a limit, such as a cluster's copy. */
export function* connectionViolations(services) {
  for (const [name, { relay }] of services) {
    for (const [peer, { inUse, waiters }] of relay?.client.pool.limited ?? []) {
      const { fetches, context, pool } = relay.client;
      const tried = [...fetches.values()].filter(
        ({ askedOf, heardMs, order }) =>
          askedOf.includes(peer) && order.method !== 'HEAD' && context.nowMs - heardMs < TRY_MS,
      );
      if (inUse !== tried.length || (waiters.size > 0 && inUse < pool.limit.connections))
        yield `limits: ${name} has ${inUse} connections to ${peer} for ${tried.length} fetches, and ${waiters.size} waiting`;
    }
  }
}
