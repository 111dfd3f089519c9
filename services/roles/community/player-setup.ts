import type { PlayerSetup } from '../../../model/abr/adaptive-player.js';
import { drawCourse } from '../../../model/abr/seek-plan.js';
import type { AbrFactory } from '../../../model/abr/rule.js';
import { ABR_RULES, fixedRung, ownRule } from '../../../model/abr/rules.js';
import { Random } from '../../../model/random.js';
import type { Viewing } from '../../../model/workload/arrivals.js';
import type { AbrSettings } from '../../../topology/roles/adaptive-viewers.js';
import type { CommunitySettings } from '../../../topology/roles/community.js';
import type { RoleContext } from '../../runtime/context.js';

/** Enough for every built-in rule to reach the top level. Long segments get room for three. */
const DEFAULT_BUFFER = { ms: 30_000, blocks: 3 };

export type PlayerContext = Pick<RoleContext, 'world' | 'catalog' | 'evaluate'>;

function factoryOf(context: PlayerContext, { rule, ruleCode }: AbrSettings): AbrFactory {
  if (typeof rule === 'number') return fixedRung(rule);
  return ruleCode === undefined
    ? ABR_RULES[rule]!
    : ownRule(rule, () => context.evaluate(ruleCode));
}

/** Gives each viewer of a community a rule of its own, and the seeks that the seed fixes. */
export function playerSetups(
  context: PlayerContext,
  { abr, audience, bufferMs, seekEveryBlocks }: CommunitySettings,
): (session: string, viewing: Viewing) => PlayerSetup {
  const { catalog, world } = context;
  const { blockMs } = catalog;
  const create = factoryOf(context, abr!);
  const bitratesKbps = catalog.data.ladderKbps!.toReversed();
  const maxBufferMs = bufferMs ?? Math.max(DEFAULT_BUFFER.ms, DEFAULT_BUFFER.blocks * blockMs);
  return (session, viewing) => {
    const { video } = viewing;
    const isLive = catalog.isLive(video);
    // Nobody can buffer more of a channel than they are behind it.
    const behindMs = isLive ? Math.max(2, audience.live?.delayBlocks ?? 1) * blockMs : Infinity;
    const rule = create({
      bitratesKbps,
      segmentMs: blockMs,
      maxBufferMs: Math.min(maxBufferMs, behindMs),
      isLive,
    });
    const seeks =
      seekEveryBlocks && !isLive
        ? { meanBlocks: seekEveryBlocks, random: new Random(world.scenario.seed, 'seeks', session) }
        : undefined;
    return {
      catalog,
      video,
      course: drawCourse(viewing, catalog.blocks(video), seeks),
      rule,
      maxBufferMs: (level) => bufferMs ?? rule.maxBufferMs?.(level) ?? maxBufferMs,
    };
  };
}
