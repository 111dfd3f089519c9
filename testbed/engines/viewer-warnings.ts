// Settings of viewers that are allowed, and will not do what their author probably expects.
import { BBA_TOP_MS } from '../../model/abr/bba.js';
import { Catalog } from '../../model/catalog.js';
import { liveDelayOf } from '../../model/workload/audience.js';
import { playerSetups } from '../../services/roles/community/player-setup.js';
import { communitiesOf, type CommunitySpec, type World } from '../../services/world.js';
import { formatDuration } from '../../topology/format.js';

/** BOLA spreads its levels over the buffer beyond the segment that it asks for, and needs a few to do so. */
const BOLA_LEAST_SEGMENTS = 2;

/** The most that a viewer has in hand when it chooses. */
function choosingBufferMs(world: World, { settings }: CommunitySpec, isLive: boolean): number {
  const catalog = new Catalog(world.catalog);
  const { segmentMs } = catalog;
  const viewing = { atMs: 0, video: 0, rendition: 0, segments: 1 };
  const setup = playerSetups({ world, catalog, evaluate: () => undefined }, settings)('', viewing);
  const ownMs = setup.maxBufferMs(0) - segmentMs;
  return isLive ? Math.min(ownMs, liveDelayOf(settings.audience) * segmentMs) : ownMs;
}

function bufferWarning(world: World, community: CommunitySpec): string | undefined {
  const { abr, audience } = community.settings;
  const { segmentMs, renditionShares } = world.catalog;
  const neededMs = { bba: BBA_TOP_MS, bola: BOLA_LEAST_SEGMENTS * segmentMs }[String(abr?.rule)];
  if (neededMs === undefined || renditionShares.length < 2) return undefined;
  const isLive = (audience.live?.share ?? 0) > 0;
  const bufferMs = choosingBufferMs(world, community, isLive);
  if (bufferMs >= neededMs) return undefined;
  const isByDelay = isLive && bufferMs < choosingBufferMs(world, community, false);
  return (
    `${abr!.rule} chooses by the buffer, and needs ${formatDuration(neededMs)} of it to use the whole ladder. ` +
    `${isByDelay ? 'On a channel these' : 'These'} viewers have at most ${formatDuration(bufferMs)} when they choose. ` +
    `Raise \`${isByDelay ? 'delay' : 'buffer'}\`, or use a rule that goes by throughput.`
  );
}

export function viewerWarnings(world: World): string[] {
  const warnings = communitiesOf(world.scenario).flatMap((community) => {
    const warning = bufferWarning(world, community);
    return warning === undefined
      ? []
      : [`nodes.${community.group ?? community.name}.abr: ${warning}`];
  });
  if (world.scenario.catalog.audioKbps !== undefined && !world.catalog.packaging)
    warnings.push(
      'catalog.audio has no effect: only a community with a `player` loads separate audio.',
    );
  return [...new Set(warnings)];
}
