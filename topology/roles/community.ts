import type * as z from 'zod';
import { sum } from '../../model/statistics.js';
import type { AudienceSpec } from '../../model/workload/audience.js';
import type { Mix, Range } from '../../model/workload/mix.js';
import type { Preference } from '../../model/workload/preference.js';
import type { RateCurve } from '../../model/workload/rate-curve.js';
import { accessSchema } from '../access.js';
import {
  MISSING,
  decimal,
  listOf,
  perMs,
  section,
  share,
  quantity,
  timeMs,
  whole,
} from '../fields.js';
import { formatDuration, formatShare } from '../format.js';
import { UPLINKS, findNode, type LastMileSpec, type NodeSpec, type Scenario } from '../scenario.js';
import { traceField, type TraceSettings } from '../trace-field.js';
import { TIME, orBlocks } from '../units.js';
import { nodesAbove } from '../upstreams.js';
import {
  DEFAULT_RULE,
  abrField,
  adaptiveTraits,
  checkAdaptiveViewers,
  describeAbr,
  seekField,
  type AdaptiveSettings,
} from './adaptive-viewers.js';
import { checkLiveViewers, fillInLive, liveFields, liveOf } from './live-viewers.js';
import { patienceField, reloadField, watchField, type Reload } from './people.js';
import { playerField } from './player-field.js';
import { defineRole, type Complain } from './role-spec.js';

const preferenceSchema: z.ZodType<Preference> = section({
  group: whole(1, 1000),
  of: whole(2, 1000).describe('Ranks are dealt in turn to this many groups.'),
  share: share(),
})
  .refine(({ group, of }) => group <= of, '`group` is above `of`, the number of groups.')
  .transform(({ group, of, share }) => ({ group: group - 1, groups: of, share }));

/** Settings whose value `known` reads the true rates of a synthetic audience. */
const ORACLES = ['popularity', 'rates'];

/** A trace has requests but no true rates, so the nodes above it must estimate. */
function checkTrace(
  community: NodeSpec<CommunitySettings>,
  scenario: Scenario,
  complain: Complain,
): void {
  const { player, abr, seekEverySegments } = community.settings;
  if (seekEverySegments && !player && !abr)
    complain(
      ['seek'],
      'Logged viewers have their own seeks. Leave this out, or give `player` or `abr`.',
    );
  for (const { name, settings } of nodesAbove(scenario, community)) {
    const oracle = ORACLES.find((key) => (settings as Record<string, unknown>)[key] === 'known');
    if (oracle === undefined) continue;
    complain(['trace'], `A trace has no known rates. Set nodes.${name}.${oracle} to estimated.`);
  }
}

function checkAudienceSize(
  { audience, trace, viewers }: CommunitySettings,
  complain: Complain,
): void {
  const { arrivalsPerMs, live, watch } = audience;
  if (viewers === undefined) {
    if (!trace && arrivalsPerMs === 0)
      complain(['arrivals'], `${MISSING} Or give \`viewers\` or a \`trace\`.`);
  } else if (trace)
    complain(['viewers'], 'A trace brings its own viewers. Give it a `scale` instead.');
  else if (arrivalsPerMs > 0) complain(['viewers'], 'Give `viewers` or `arrivals`, not both.');
  else if (live?.share && !watch?.every(({ unit }) => unit === 'ms'))
    complain(
      ['viewers'],
      'A channel has no end, so say how long its viewers stay, as in "watch: 20min".',
    );
}

const DEFAULT_BUFFER_MS = 10_000;

export interface CommunitySettings extends AdaptiveSettings {
  /** With a trace, only its mean rate is true. */
  audience: AudienceSpec;
  trace?: TraceSettings;
  /** If given, the rate of arrivals follows from it once the catalogue is known. */
  viewers?: number;
  bufferSegments: number;
  patience: Mix<Range>;
  /** The longest of those. */
  patienceMs: number;
  reload?: Reload;
  /** The mix from which each viewer draws its own last mile. */
  access?: LastMileSpec[];
}

const rateCurveSchema = section({
  period: timeMs('1ms'),
  points: listOf(section({ at: timeMs(), factor: decimal(0, 1000) })),
})
  .transform(({ period, points }): RateCurve => ({
    periodMs: period,
    points: points.map(({ at, factor }) => ({ atMs: at, factor })),
  }))
  .refine(
    ({ periodMs, points }) =>
      points.every(({ atMs }, i) => atMs < (points[i + 1]?.atMs ?? periodMs)),
    'List the points in time order, all before the end of the period.',
  )
  .refine(({ points }) => points.some(({ factor }) => factor > 0), 'Some factor must be above 0.');

/** Other caches know only originals, and would count a hit for a version that they cannot send. */
function checkRenditionsAreServed(
  community: NodeSpec<CommunitySettings>,
  tree: Scenario,
  complain: Complain,
): void {
  const { devices = [] } = community.settings.audience;
  if (!devices.some((share, version) => version > 0 && share > 0)) return;
  for (const key of UPLINKS) {
    const above = findNode(tree, community[key]);
    if (!above || above.traits.servesRenditions) continue;
    complain(
      [key],
      `These viewers ask for several versions, and "${above.name}" is a ${above.role}, which has ` +
        'only originals. Put a transcoder between them, or name the origin.',
    );
  }
}

export const communityRole = defineRole({
  name: 'community',
  position: 'leaf',
  traits: { carriesMedia: true },
  fields: ({ segmentMs }, version) => ({
    trace: traceField.optional().describe('A file of requests, in place of synthetic viewers.'),
    arrivals: perMs().optional().describe('The mean rate of Poisson arrivals.'),
    viewers: decimal(0.001, 1e8)
      .optional()
      .describe('The mean number watching, in place of `arrivals`.'),
    rateCurve: rateCurveSchema
      .optional()
      .describe('Multiplies `arrivals` over a repeating period.'),
    zipf: decimal(0, 10).prefault(0.8).describe('Rank x is chosen in proportion to x^−zipf.'),
    prefers: preferenceSchema
      .optional()
      .describe('Sends a share of requests to one group of videos.'),
    drift: section({ every: whole(1, 1e9), distance: whole(1, 1e6) })
      .optional()
      .describe('Shifts the ranking by up to `distance` after `every` so many requests.'),
    rankChanges: section({ every: timeMs('1ms'), pairs: whole(0, 1e6) })
      .optional()
      .describe('Videos exchange ranks in random pairs at this interval.'),
    tasteShift: whole(0, 1e6).prefault(0).describe('Shifts the common ranking once, at the start.'),
    devices: listOf(share()).optional().describe('The share of requests for each version.'),
    watch: watchField(segmentMs)
      .optional()
      .describe('How much viewers watch: a share, a time, { min, max } of either, or a mix.'),
    ...liveFields(segmentMs),
    player: playerField()
      .optional()
      .describe(
        'hlsjs, dashjs, shaka, a mix, or { like } one of them. Without it viewers are ideal.',
      ),
    abr: abrField().optional().describe('How viewers choose among the renditions of a ladder.'),
    seek: seekField(segmentMs).optional().describe('Viewers jump to other places in the video.'),
    buffer: quantity(orBlocks(TIME, segmentMs), '1 block', '1000000 blocks')
      .optional()
      .describe('How far a viewer fetches ahead.'),
    patience: patienceField().describe(
      'How long a viewer waits: a time, { min, max }, measured, or a mix.',
    ),
    reload: reloadField().optional().describe('Some of those who fail or give up try again.'),
    access: accessSchema(version)
      .optional()
      .describe("Each viewer's last mile: a link, a profile such as 4g, or a mix."),
  }),
  resolve: ({ drift, rankChanges, ...fields }, { segmentMs }): CommunitySettings => ({
    audience: {
      arrivalsPerMs: fields.arrivals ?? 0,
      rateCurve: fields.rateCurve,
      zipf: fields.zipf,
      preference: fields.prefers,
      tasteShift: fields.tasteShift,
      drift: drift && { everyRequests: drift.every, distance: drift.distance },
      rankChanges: rankChanges && { everyMs: rankChanges.every, pairs: rankChanges.pairs },
      watch: fields.watch,
      devices: fields.devices,
      live: liveOf(fields),
    },
    trace: fields.trace,
    viewers: fields.viewers,
    player: fields.player,
    abr: fields.abr,
    seekEverySegments: fields.seek?.every,
    bufferMs: fields.buffer,
    bufferSegments: fields.buffer
      ? Math.round(fields.buffer / segmentMs)
      : Math.max(2, Math.ceil(DEFAULT_BUFFER_MS / segmentMs)),
    patience: fields.patience,
    patienceMs: Math.max(...fields.patience.map(({ max }) => max)),
    reload: fields.reload,
    access: fields.access,
  }),
  describe: ({ audience, trace, player, abr }) =>
    (audience.arrivalsPerMs > 0
      ? `a viewer every ${formatDuration(1 / audience.arrivalsPerMs)}, `
      : 'no viewers, ') +
    (trace
      ? `${trace.scale === 1 ? '' : `${trace.scale} times as many `}as in ${trace.file}`
      : `Zipf ${audience.zipf}`) +
    (player ? `, ${player.map(({ name }) => name).join(' and ')}` : '') +
    (abr ? `, ${describeAbr(abr)}` : ''),
  lastMiles: ({ access }) => access,
  fillIn(node, tree) {
    const { settings } = node;
    fillInLive(settings.audience, tree);
    // A log's sessions have chosen already.
    const hasChoice = tree.catalog.ladderKbps && !settings.audience.devices && !settings.trace;
    if (hasChoice && !settings.player) settings.abr ??= { rule: DEFAULT_RULE };
    node.traits = { ...node.traits, ...adaptiveTraits(settings) };
  },
  check(node, scenario, complain) {
    const { audience, trace } = node.settings;
    const { videos } = scenario.catalog;
    if ((audience.preference?.groups ?? 0) > videos) {
      complain(['prefers', 'of'], `There are only ${videos} videos to make groups of.`);
    }
    checkLiveViewers(node, audience, scenario, complain);
    if (!trace || node.settings.player || node.settings.abr)
      checkAdaptiveViewers(node, scenario, complain);
    if (trace) checkTrace(node, scenario, complain);
    checkAudienceSize(node.settings, complain);
    if (!audience.devices) return;
    if (scenario.catalog.ladderKbps) {
      complain(
        ['devices'],
        'Leave this out: with a ladder, `abr` chooses the renditions. It may be one bit rate.',
      );
      return;
    }
    checkRenditionsAreServed(node, scenario, complain);
    const versions = scenario.catalog.renditionShares.length;
    const total = sum(audience.devices);
    if (audience.devices.length !== versions) {
      complain(['devices'], `Give one share for each of the ${versions} in catalog.versions.`);
    } else if (Math.abs(total - 1) > 1e-9) {
      complain(['devices'], `The shares add up to ${formatShare(total)}. Make that 100%.`);
    }
  },
});
