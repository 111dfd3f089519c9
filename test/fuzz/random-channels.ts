// Gives some random scenarios live channels, and checks that nobody is ahead of them.
import { Catalog } from '../../model/catalog.js';
import { Random } from '../../model/random.js';
import { liveLatencyMs } from '../../testbed/results/playback.js';
import { Grower } from './random-trees.js';

/** The draws have a stream of their own, so that a seed's tree and faults stay as they are. */
export function withChannels(scenario) {
  const random = new Random(scenario.seed, 'fuzz channels');
  const { pick, maybe, blocks } = new Grower(random);
  const { nodes, catalog, faults } = scenario;
  const above = ({ parent, fallback }) =>
    [parent, fallback].flatMap((name) => (name ? [nodes[name], ...above(nodes[name])] : []));
  const communities = Object.values(nodes).filter(({ role }) => role === 'community');
  const servesLive = ({ role }) => role === 'cache' || role === 'origin';
  const served = communities.filter((community) => above(community).every(servesLive));
  if (served.length === 0 || !maybe(true, 0.6)) return scenario;
  catalog.channels = random.between(1, 3);
  const needsVideos = Object.values(nodes).some(
    (node) => !served.includes(node) && !servesLive(node),
  );
  if (!needsVideos && maybe(true)) Object.assign(catalog, { videos: undefined, length: undefined });
  for (const community of served) {
    for (const node of above(community)) if (node.role === 'cache') node.unit = 'segment';
    Object.assign(community, {
      live: catalog.videos ? pick(['30%', '70%', '100%']) : maybe('100%'),
      delay: maybe(blocks(0, 5), 0.7),
      // As long as the videos, which the links are sized for.
      watch: { min: '400ms', max: '3600ms' },
    });
  }
  for (const fault of faults) {
    if (served.includes(nodes[fault.surge]) && maybe(true, 0.5)) fault.video = catalog.videos ?? 0;
  }
  return scenario;
}

export function* channelViolations({ world, transmissions, measurements }, endMs) {
  const catalog = new Catalog(world.catalog);
  for (const { from, message, sentMs } of transmissions) {
    if (
      message.type === 'frame' &&
      message.status === 200 &&
      message.object.kind === 'segment' &&
      sentMs < catalog.availableMs(message.object.video, message.object.index)
    )
      yield `channel: ${from} sent ${message.object.video}.${message.object.index} before it existed`;
  }
  for (const session of measurements.ledger.sessions.values()) {
    const latencyMs = liveLatencyMs(session, endMs);
    if (latencyMs === null) continue;
    const { live } = world.scenario.nodes.find(({ name }) => name === session.community).settings
      .audience;
    if (!(latencyMs >= Math.max(1, live.delaySegments) * catalog.segmentMs))
      yield `channel: ${session.id} played only ${latencyMs} ms behind`;
  }
}
