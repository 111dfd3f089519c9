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
  return scenario;
}

/** A viewer who has left in peace has spent its time on its segments, its stalls and its seeks. */
export function* playbackViolations({ world, measurements }) {
  const { ladderKbps, segmentMs } = world.catalog;
  const mayBeCutShort = world.scenario.faults.some(({ effects }) =>
    effects.some(({ kind }) => kind === 'kill' || kind === 'pause'),
  );
  if (!ladderKbps || mayBeCutShort) return;
  for (const { id, playedMs, meanBitrateKbps } of measurements.ledger.rows(Infinity)) {
    const { playback } = measurements.ledger.sessions.get(id);
    if (!playback) continue;
    if (!(Math.abs(playedMs - playback.segments * segmentMs) < 0.01))
      yield `playback: ${id} played ${playback.segments} segments in ${playedMs} ms`;
    if (!(meanBitrateKbps >= ladderKbps.at(-1) && meanBitrateKbps <= ladderKbps[0]))
      yield `playback: ${id} had ${meanBitrateKbps} kbit/s, which is off the ladder`;
  }
}
