import type { PlayerSetup } from '../../../model/abr/adaptive-player.js';
import type { AbrFactory } from '../../../model/abr/rule.js';
import { ABR_RULES, fixedRendition, ownRule } from '../../../model/abr/rules.js';
import { drawSeekPlan } from '../../../model/abr/seek-plan.js';
import { PLAYERS } from '../../../model/players/players.js';
import { Random } from '../../../model/random.js';
import type { Viewing } from '../../../model/workload/arrivals.js';
import { liveDelayOf } from '../../../model/workload/audience.js';
import type { AbrSettings } from '../../../topology/roles/adaptive-viewers.js';
import type { CommunitySettings } from '../../../topology/roles/community.js';
import type { PlayerSettings } from '../../../topology/roles/player-field.js';
import type { RoleContext } from '../../runtime/context.js';
import { playerOf } from './people.js';

/** Enough for every built-in rule to reach the top level. Long segments get room for three. */
const DEFAULT_BUFFER = { ms: 30_000, segments: 3 };

export type PlayerContext = Pick<RoleContext, 'world' | 'catalog' | 'evaluate'>;

function factoryOf(context: PlayerContext, { rule, ruleCode }: AbrSettings): AbrFactory {
  if (typeof rule === 'number') return fixedRendition(rule);
  return ruleCode === undefined
    ? ABR_RULES[rule]!
    : ownRule(rule, () => context.evaluate(ruleCode));
}

/** For a viewer with a real player, it has that too. */
export type ViewerSetup = PlayerSetup & { player?: PlayerSettings };

/** Gives each viewer of a community its player, a rule of its own, and the seeks that the seed fixes. */
export function playerSetups(
  context: PlayerContext,
  settings: CommunitySettings,
): (session: string, viewing: Viewing) => ViewerSetup {
  const { catalog, world } = context;
  const { abr, audience, bufferMs, seekEverySegments } = settings;
  const { segmentMs } = catalog;
  const create = abr && factoryOf(context, abr);
  const bitratesKbps = catalog.data.ladderKbps!.toReversed();
  const usualBufferMs =
    bufferMs ?? Math.max(DEFAULT_BUFFER.ms, DEFAULT_BUFFER.segments * segmentMs);
  return (session, viewing) => {
    const { video } = viewing;
    const isLive = catalog.isLive(video);
    const player = playerOf(world, settings, session);
    const kind = player && PLAYERS[player.like];
    const film = {
      bitratesKbps,
      durationMs: catalog.segments(video) * segmentMs,
      audioKbps: catalog.data.packaging?.audioKbps ?? 0,
    };
    const ownBufferMs =
      kind &&
      ((level: number): number => {
        const targetMs = bufferMs ?? kind.bufferTargetMs(level, film);
        return Math.max(2 * segmentMs, targetMs + (kind.exceedsTarget ? segmentMs : 0));
      });
    // Nobody can buffer more of a channel than they are behind it.
    const behindMs = isLive ? Math.max(2, liveDelayOf(audience)) * segmentMs : Infinity;
    const maxBufferMs = Math.min(ownBufferMs?.(0) ?? usualBufferMs, behindMs);
    const setup = { bitratesKbps, segmentMs, maxBufferMs, isLive };
    const rule = create ? create(setup) : kind!.createRule(setup, film, player!.numbers);
    const seeks =
      seekEverySegments && !isLive
        ? {
            meanSegments: seekEverySegments,
            random: new Random(world.scenario.seed, 'seeks', session),
          }
        : undefined;
    return {
      catalog,
      video,
      seekPlan: drawSeekPlan(viewing, catalog.segments(video), seeks),
      rule,
      player,
      maxBufferMs:
        ownBufferMs ?? ((level) => bufferMs ?? rule.maxBufferMs?.(level) ?? usualBufferMs),
    };
  };
}
