import type * as z from 'zod';
import { layoutOf, type Shape } from '../../model/skyscraper/layout.js';
import { capacityBytes, decimal, oneOf, section, whole } from '../fields.js';
import { formatBytes } from '../format.js';
import { findNode, type NodeSpec, type Scenario } from '../scenario.js';
import type { OriginSettings } from './origin.js';
import { defineRole } from './role-spec.js';
import { checkSharing, cushionField, timeLimitField } from './shared-delivery.js';

const MAX_CHANNELS = 1_000_000;

/** What all regions of one origin have in common, and so is set on the origin. */
export interface SkyscraperSettings {
  shape: Shape;
  /** The origin's own; may be Infinity. */
  channels: number;
  regionalCost: number;
  costs: 'reserved' | 'listened';
  contents: 'social' | 'selfish';
  timeLimitMs: number;
}

export interface RegionSettings {
  capacityBytes: number;
  channels: number;
  cushionMs: number;
}

/** A cluster keeps one channel for each segment of its set. */
function objectionToChannels(channels: number, { segments, leading }: Shape): string | undefined {
  const needed = Math.max(leading, segments - leading);
  return channels < needed
    ? `One cluster takes ${needed} channels. Give at least that.`
    : undefined;
}

const skyscraperSchema: z.ZodType<SkyscraperSettings> = section({
  segments: whole(1, 100).prefault(12).describe('K, the segments of a video.'),
  leading: whole(1, 100).prefault(5).describe('k, how many of them form the leading set.'),
  width: whole(1, 2 ** 20)
    .prefault(64)
    .describe('W, the largest segment, in first segments.'),
  channels: whole(1, MAX_CHANNELS).optional().describe("The origin's. Requests queue for them."),
  regionalCost: decimal(0, 1000)
    .prefault(0)
    .describe("β, the cost of a proxy's channel, where one of the origin's costs 1."),
  costs: oneOf(['reserved', 'listened'])
    .prefault('reserved')
    .describe('Whether the plan counts whole clusters, or only what somebody joins.'),
  contents: oneOf(['social', 'selfish'])
    .prefault('social')
    .describe('Cache what is best for all, or where best responses lead from there.'),
  timeLimit: timeLimitField(),
}).transform(({ segments, leading, width, channels = Infinity, timeLimit, ...rest }, context) => {
  const shape = { segments, leading, width };
  const objections = {
    leading: leading > segments ? `There are only ${segments} segments.` : undefined,
    width: Number.isInteger(Math.log2(width))
      ? undefined
      : 'Use a power of two, so that every segment repeats evenly within a cluster.',
    channels: objectionToChannels(channels, shape),
  };
  for (const [key, message] of Object.entries(objections)) {
    if (message !== undefined) context.addIssue({ code: 'custom', path: [key], message });
  }
  return { ...rest, shape, channels, timeLimitMs: timeLimit };
});

const PAPER_SETTINGS = skyscraperSchema.parse({});

export function skyscraperOf(scenario: Scenario, origin: string | undefined): SkyscraperSettings {
  const node = findNode(scenario, origin) as NodeSpec<Partial<OriginSettings>>;
  return (node.settings.shared?.skyscraper as SkyscraperSettings | undefined) ?? PAPER_SETTINGS;
}

export const skyscraperProxyRole = defineRole({
  name: 'skyscraper-proxy',
  position: 'inner',
  traits: { decidesByViewing: true, multicasts: true },
  canFlush: true,
  followsPlan: true,
  fields: (scale) => ({
    capacity: capacityBytes(scale),
    channels: whole(1, MAX_CHANNELS).prefault(192).describe('Requests queue when all are taken.'),
    cushion: cushionField(scale),
  }),
  originFields: {
    skyscraper: skyscraperSchema.optional().describe('What its skyscraper proxies have in common.'),
  },
  resolve: ({ capacity, channels, cushion }): RegionSettings => ({
    capacityBytes: capacity,
    channels,
    cushionMs: cushion,
  }),
  describe: ({ capacityBytes, channels }) => `${formatBytes(capacityBytes)}, ${channels} channels`,
  check(node, scenario, complain) {
    checkSharing(node, scenario, complain);
    const { shape } = skyscraperOf(scenario, node.parent);
    const objection = objectionToChannels(node.settings.channels, shape);
    if (objection !== undefined) complain(['channels'], objection);
    const { units } = layoutOf(shape);
    const { minSegments } = scenario.catalog;
    if (minSegments < units) {
      complain(
        ['role'],
        `The layout has ${units} units of at least a block each, and the shortest video has ` +
          `${minSegments} blocks. Shorten catalog.block, or set a smaller layout in ` +
          `nodes.${node.parent!}.skyscraper.`,
      );
    }
  },
});
