import type { PlayerSetup } from '../../../model/abr/adaptive-player.js';
import type { AbrFactory } from '../../../model/abr/rule.js';
import { ABR_RULES, fixedRendition, ownRule } from '../../../model/abr/rules.js';
import { drawSeekPlan } from '../../../model/abr/seek-plan.js';
import { Random } from '../../../model/random.js';
import type { Viewing } from '../../../model/workload/arrivals.js';
import { liveDelayOf } from '../../../model/workload/audience.js';
import type { AbrSettings } from '../../../topology/roles/adaptive-viewers.js';
import type { CommunitySettings } from '../../../topology/roles/community.js';
import type { RoleContext } from '../../runtime/context.js';

/** Enough for every built-in rule to reach the top level. Long segments get room for three. */
const DEFAULT_BUFFER = { ms: 30_000, segments: 3 };

export type PlayerContext = Pick<RoleContext, 'world' | 'catalog' | 'evaluate'>;

function factoryOf(context: PlayerContext, { rule, ruleCode }: AbrSettings): AbrFactory {
  if (typeof rule === 'number') return fixedRendition(rule);
  return ruleCode === undefined
    ? ABR_RULES[rule]!
    : ownRule(rule, () => context.evaluate(ruleCode));
}

/** Gives each viewer of a community a rule of its own, and the seeks that the seed fixes. */
export function playerSetups(
  context: PlayerContext,
  { abr, audience, bufferMs, seekEverySegments }: CommunitySettings,
): (session: string, viewing: Viewing) => PlayerSetup {
  const { catalog, world } = context;
  const { segmentMs } = catalog;
  const create = factoryOf(context, abr!);
  const bitratesKbps = catalog.data.ladderKbps!.toReversed();
  const maxBufferMs = bufferMs ?? Math.max(DEFAULT_BUFFER.ms, DEFAULT_BUFFER.segments * segmentMs);
  return (session, viewing) => {
    const { video } = viewing;
    const isLive = catalog.isLive(video);
    // Nobody can buffer more of a channel than they are behind it.
    const behindMs = isLive ? Math.max(2, liveDelayOf(audience)) * segmentMs : Infinity;
    const rule = create({
      bitratesKbps,
      segmentMs: segmentMs,
      maxBufferMs: Math.min(maxBufferMs, behindMs),
      isLive,
    });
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
      maxBufferMs: (level) => bufferMs ?? rule.maxBufferMs?.(level) ?? maxBufferMs,
    };
  };
}
