// Gives some random scenarios a ladder and adaptive viewers, and checks what those report.
import { Random } from '../../model/random.js';
import { specOf } from '../../topology/roles/index.js';
import { Grower } from './random-trees.js';

/** The draws have a stream of their own, so that a seed's tree and faults stay as they are. */
export function withPlayers(scenario) {
  const random = new Random(scenario.seed, 'fuzz players');
  const { pick, maybe, blocks } = new Grower(random);
  const { catalog } = scenario;
  const nodes = Object.values(scenario.nodes);
  const communities = nodes.filter(({ role }) => role === 'community');
  const isServed = nodes.every(
    (node) => communities.includes(node) || specOf(node).traits?.servesRenditions,
  );
  if (!isServed || catalog.versions || !maybe(true, 0.5)) return scenario;
  const kbps = parseFloat(catalog.bitrate);
  const ladder = pick([[1], [0.3, 1], [0.1, 0.25, 0.5, 1]]).map((share) => `${share * kbps}kbps`);
  Object.assign(catalog, { bitrate: undefined, ladder, variation: maybe('30%', 0.7) });
  for (const community of communities) {
    Object.assign(community, {
      abr: pick(['throughput', 'bba', 'bola', 'mpc', 'hlsjs', pick(ladder)]),
      buffer: maybe(blocks(2, 6), 0.7),
      seek: maybe({ every: blocks(1, 4) }),
    });
  }
  return withRealPlayers(scenario, communities);
}

function withRealPlayers(scenario, communities) {
  const { pick, maybe } = new Grower(new Random(scenario.seed, 'fuzz real players'));
  if (!maybe(true, 0.6)) return scenario;
  const { catalog } = scenario;
  catalog.audio = maybe(`${parseFloat(catalog.ladder[0]) / 2}kbps`, 0.7);
  const hasty = () => ({
    like: pick(['hlsjs', 'dashjs', 'shaka']),
    timeout: '4s',
    retryDelay: '100ms',
  });
  for (const community of communities) {
    if (!maybe(true, 0.8)) continue;
    Object.assign(community, {
      player: pick([
        'hlsjs',
        'dashjs',
        'shaka',
        hasty(),
        { hlsjs: '40%', dashjs: '30%', shaka: '30%' },
      ]),
      abr: maybe(community.abr),
      // A start is several round trips to the origin, each perhaps with a lost handshake.
      patience: '15s',
    });
  }
  for (const fault of scenario.faults) {
    const hasPlayers = communities.some(({ player }) => player);
    if (hasPlayers && (fault.error ?? fault.hang))
      fault.only = maybe(pick(['playlists', 'segments']));
  }
  return scenario;
}

/** A viewer who has left in peace has spent its time on its segments, its stalls and its seeks. */
export function* playbackViolations({ world, measurements }) {
  const { ladderKbps, segmentMs } = world.catalog;
  const mayBeCutShort = world.scenario.faults.some(({ effects }) =>
    effects.some(({ kind }) => kind === 'kill' || kind === 'pause'),
  );
  if (!ladderKbps || mayBeCutShort) return;
  for (const { id, playedMs, meanBitrateKbps, endedBy } of measurements.ledger.rows(Infinity)) {
    const { playback } = measurements.ledger.sessions.get(id);
    if (!playback) continue;
    // A browser that plays on without the picture may then seek or leave.
    const slackMs = world.catalog.packaging?.audioKbps
      ? 3000 * (playback.seeks.length + Number(endedBy !== 'finished'))
      : 0;
    const extraMs = playedMs - playback.segments * segmentMs;
    if (!(extraMs > -0.01 && extraMs < slackMs + 0.01))
      yield `playback: ${id} played ${playback.segments} segments in ${playedMs} ms`;
    if (!(meanBitrateKbps >= ladderKbps.at(-1) && meanBitrateKbps <= ladderKbps[0]))
      yield `playback: ${id} had ${meanBitrateKbps} kbit/s, which is off the ladder`;
  }
}
