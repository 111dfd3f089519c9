import { SCHEMES, type Policy } from '../../model/patching/equations.js';
import {
  bytesPerMs,
  capacityBytes,
  listOf,
  oneOf,
  readWith,
  sizeBytes,
  timeMs,
} from '../fields.js';
import { formatBytes, formatDuration } from '../format.js';
import { SHARE, TIME, orBlocks, parseWithin } from '../units.js';
import { defineRole } from './role-spec.js';
import { checkSharing, cushionField, timeLimitField } from './shared-delivery.js';

export const ALLOCATION_METHODS = ['hull', 'a1', 'exact'] as const;
export type AllocationMethod = (typeof ALLOCATION_METHODS)[number];

export interface PatchingSettings {
  policy: Policy;
  /** Either may be Infinity. */
  capacityBytes: number;
  bandwidthBytesPerMs: number;
  /** For the videos that `delaysMs` does not reach. */
  delayMs: number;
  delaysMs: number[];
  /** The same for every video, in place of a planned one. */
  prefix?: { unit: 'share' | 'ms'; amount: number };
  allocation: AllocationMethod;
  grainBytes?: number;
  timeLimitMs: number;
  cushionMs: number;
}

function readPrefix(input: unknown, segmentMs: number): PatchingSettings['prefix'] {
  return String(input).includes('%')
    ? { unit: 'share', amount: parseWithin(input, SHARE, '0%', '100%') }
    : { unit: 'ms', amount: parseWithin(input, orBlocks(TIME, segmentMs), '0s', '3650d') };
}

export const patchingProxyRole = defineRole({
  name: 'patching-proxy',
  position: 'inner',
  traits: { decidesByViewing: true, multicasts: true },
  canFlush: true,
  followsPlan: true,
  fields: (scale) => ({
    capacity: capacityBytes(scale).optional().describe('For prefixes, buffers and patches.'),
    bandwidth: bytesPerMs().optional().describe('The mean rate to viewers that a plan may need.'),
    scheme: oneOf(SCHEMES).prefault('batch-patching'),
    patches: oneOf(['relayed', 'cached']).prefault('relayed'),
    delay: timeMs('0ms', '1d').prefault('0s').describe('How long a viewer may be kept waiting.'),
    delays: listOf(timeMs('0ms', '1d')).prefault([]).describe('The same for each video in turn.'),
    jitter: timeMs('0ms', '1d').prefault('0s').describe('How far ahead the origin is asked.'),
    prefix: readWith((input) => readPrefix(input, scale.segmentMs))
      .optional()
      .describe('A share or a time to keep of every video, in place of a planned prefix.'),
    allocation: oneOf(ALLOCATION_METHODS).prefault('hull'),
    grain: sizeBytes('1B').optional().describe('The unit in which storage is handed out.'),
    timeLimit: timeLimitField(),
    cushion: cushionField(scale),
  }),
  resolve: (fields): PatchingSettings => ({
    policy: {
      scheme: fields.scheme,
      jitterMs: fields.jitter,
      cachesPatches: fields.patches === 'cached',
    },
    capacityBytes: fields.capacity ?? Infinity,
    bandwidthBytesPerMs: fields.bandwidth ?? Infinity,
    delayMs: fields.delay,
    delaysMs: fields.delays,
    prefix: fields.prefix,
    allocation: fields.allocation,
    grainBytes: fields.grain,
    timeLimitMs: fields.timeLimit,
    cushionMs: fields.cushion,
  }),
  describe: ({ policy, capacityBytes, prefix, allocation, delayMs }) =>
    [
      policy.scheme,
      prefix ? 'fixed prefixes' : `${formatBytes(capacityBytes)} allocated by ${allocation}`,
      `delay ${formatDuration(delayMs)}`,
      ...(policy.cachesPatches ? ['patches cached'] : []),
    ].join(', '),
  check(node, scenario, complain) {
    const { prefix, capacityBytes, delaysMs } = node.settings;
    const { videos } = scenario.catalog;
    checkSharing(node, scenario, complain);
    if (!prefix && capacityBytes === Infinity) {
      complain(['capacity'], 'Give a capacity to plan for, or a fixed `prefix`.');
    }
    if (delaysMs.length > videos) complain(['delays'], `There are only ${videos} videos.`);
  },
});
