// What a reader of result.json may rely on. Roles and later versions add keys, which pass.
import * as z from 'zod';
import { viewerFigures as table } from './figure-table.js';

const number = z.number();
const text = z.string();
const figure = number.nullable();

function all<const Key extends string, Shape>(keys: Key[], shape: Shape): Record<Key, Shape> {
  return Object.fromEntries(keys.map((key) => [key, shape])) as Record<Key, Shape>;
}

const percentiles = z.object(all(['p50', 'p95', 'p99', 'max'], figure));

const viewerFigures = z.object({
  ...Object.fromEntries(
    table().map(([key, { addsUp }]) => [
      key,
      (addsUp.as === 'percentiles' ? percentiles : number).nullish(),
    ]),
  ),
  // Every run folder has these.
  ...all(['requests', 'started', 'failed'], number),
  ...all(['byteHitRatio', 'requestHitRatio', 'prefixMissRatio', 'delayedStartRatio'], figure),
  ...all(['stalls', 'stallMs', 'abandoned', 'corruptFrames'], figure),
  startupMs: percentiles.nullable(),
  byPrefixFrom: z.record(text, z.object({ requests: number, startupMs: percentiles.nullable() })),
});

const link = z.object({
  ...all(['from', 'to'], text),
  latencyMs: number,
  bytesByTraffic: z.record(text, number).nullable(),
  // JSON has null for an unlimited capacity.
  ...all(['capacityMbps', 'bytes', 'meanMbps', 'meanQueueMs', 'maxQueueMs', 'drops'], figure),
});

const tierStep = z.object({
  ...all(['requests', 'peakBacklog', 'workMs', 'wastedWorkMs'], number),
  responses: z.record(text, number),
});

const tier = tierStep.extend({ name: text, ...all(['amplification', 'wastedWork'], figure) });

const timelineStep = z.object({
  ...all(['atMs', 'requests', 'starts', 'delayedStarts', 'stalls', 'failures'], number),
  ...all(['originBytes', 'viewerBytes'], number),
  meanBitrateKbps: figure.optional(),
  ...all(['abandoned', 'waiting', 'segments', 'neededRequests'], number.optional()),
  longestWaitMs: figure.optional(),
  tiers: z.array(tierStep).optional(),
  startupMs: percentiles,
});

const fault = z.object({
  ...all(['id', 'kind', 'target'], text),
  atMs: number,
  ...all(['endMs', 'viewersAffected', 'extraDelayedStarts', 'recoveryMs'], figure),
  ...all(['extraViewersLost', 'extraStallMs', 'bitrateChangeKbps'], figure.optional()),
});

const hop = z.object({
  ...all(['from', 'to', 'message'], text),
  ...all(['offeredMs', 'startMs', 'endMs', 'dueMs'], number),
  ...all(['slowStartMs', 'recoveryMs'], number.optional()),
  lost: z.boolean(),
});

const slowStart = z.object({
  ...all(['id', 'community', 'prefixFrom'], text),
  ...all(['arrivalMs', 'video'], number),
  ...all(['startupMs', 'retries'], figure),
  file: text.optional(),
  hops: z.array(hop),
  player: text.optional(),
  loads: z
    .array(
      z.object({
        ...all(['url', 'outcome'], text),
        ...all(['askedMs', 'endMs'], number),
        firstByteMs: number.optional(),
      }),
    )
    .optional(),
});

const viewerTrack = z.object({
  ...all(['id', 'chosenAs'], text),
  ...all(['arrivalMs', 'endMs'], number),
  ...all(['atMs', 'bitrateKbps', 'bufferMs'], z.array(number)),
  ...all(['stallsMs', 'seeksMs'], z.array(z.tuple([number, number]))),
});

export const resultShape = z.object({
  ...all(['streambedVersion', 'name', 'engine'], text),
  ...all(['formatVersion', 'seed', 'measuredMs', 'delayedAfterMs', 'timelineStepMs'], number),
  partial: z.boolean(),
  error: text.nullable(),
  totals: viewerFigures.extend({ segmentReplacements: number, originBytes: figure }),
  communities: z.record(text, viewerFigures),
  byAccess: z.record(text, viewerFigures).optional(),
  nodes: z.record(text, z.object({ role: text, parent: text.nullable(), restarts: number })),
  groups: z.record(text, z.object({ role: text, members: z.array(text) })).optional(),
  tiers: z.array(tier).nullish(),
  links: z.array(link),
  startupCurvesMs: z.record(text, z.array(number)).nullable(),
  timeline: z.array(timelineStep).nullable(),
  faults: z.array(fault),
  slowestStarts: z.array(slowStart).nullable(),
  viewerTracks: z.array(viewerTrack).nullish(),
  fidelity: z.object({
    verdict: z.enum(['valid', 'invalid']),
    latenessMs: percentiles.omit({ p95: true }).nullable(),
    reasons: z.array(text),
  }),
  caveats: z.array(text).optional(),
  expect: z.array(
    z.object({
      condition: text,
      measured: z.union([figure, text, z.boolean()]),
      passed: z.boolean(),
    }),
  ),
});
