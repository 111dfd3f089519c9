// A community's `player`: a name, a mix, or one that is like another with different numbers.
import * as z from 'zod';
import type { PlayerNumbers } from '../../model/players/player-kind.js';
import { PLAYERS, type PlayerName } from '../../model/players/players.js';
import type { Backoff, RetryPolicy } from '../../model/retry-policy.js';
import type { Mix } from '../../model/workload/mix.js';
import { backoffFields } from '../backoff-fields.js';
import { kbpsOf } from '../catalog-schema.js';
import { isContainer } from '../container.js';
import { bytesPerMs, oneOf, readWith, section, timeMs } from '../fields.js';
import { InputError } from '../input-error.js';
import { readMix } from '../mix.js';

export interface PlayerSettings {
  like: PlayerName;
  /** What results call it. */
  name: string;
  numbers: PlayerNumbers;
}

const PLAYER_NAMES = Object.keys(PLAYERS) as PlayerName[];
const NAME = 'A name has letters, digits, - and _, and at most 40 of them.';
const ownTime = (): ReturnType<ReturnType<typeof timeMs>['optional']> =>
  timeMs('0ms', '1min').optional();

const policyFields = section({
  timeout: timeMs('10ms', '1d').optional().describe('For a whole request.'),
  firstByteTimeout: timeMs('10ms', '1d').optional(),
  silenceTimeout: timeMs('10ms', '1d').optional().describe('Between bytes.'),
  ...backoffFields,
  timeoutRetries: backoffFields.retries.describe('After timeouts, if that differs.'),
});
type PolicyFields = z.output<typeof policyFields>;

const likeFields = section({
  like: oneOf(PLAYER_NAMES),
  name: z
    .string({ error: NAME })
    .regex(/^[a-z\d][\w-]{0,39}$/i, NAME)
    .optional()
    .describe('What results call it.'),
  ...policyFields.shape,
  manifest: policyFields.optional(),
  playlist: policyFields.optional(),
  segment: policyFields.optional(),
  ownTime: section({
    load: ownTime(),
    parse: ownTime(),
    decode: ownTime(),
    least: ownTime(),
  }).optional(),
  startEstimate: bytesPerMs().optional().describe('The throughput that it assumes at first.'),
  shun: timeMs('0s', '1d').optional().describe('How long it avoids a rendition that has failed.'),
});

function policyWith(own: RetryPolicy, given: PolicyFields): RetryPolicy {
  const backoffWith = (backoff: Backoff, count: number | undefined): Backoff => ({
    retries: count ?? backoff.retries,
    // hls.js has no delay after a timeout, which has been one already.
    delayMs: backoff.delayMs && (given.retryDelay ?? backoff.delayMs),
    factor: given.backoff ?? backoff.factor,
    maxDelayMs: given.maxRetryDelay ?? Math.max(backoff.maxDelayMs, given.retryDelay ?? 0),
    jitter: given.jitter ?? backoff.jitter,
  });
  return {
    firstByteMs: given.firstByteTimeout ?? own.firstByteMs,
    silenceMs: given.silenceTimeout ?? own.silenceMs,
    totalMs: given.timeout ?? own.totalMs,
    afterTimeout: backoffWith(own.afterTimeout, given.timeoutRetries ?? given.retries),
    afterError: backoffWith(own.afterError, given.retries),
  };
}

function readPlayer(input: unknown): PlayerSettings {
  const { data, error } = likeFields.safeParse(isContainer(input) ? input : { like: input });
  if (!data) {
    const { path, message, ...issue } = error.issues[0]!;
    const keys = [
      ...(isContainer(input) ? path : []),
      ...('keys' in issue ? issue.keys.slice(0, 1) : []),
    ];
    throw new InputError(keys.length > 0 ? `${keys.join('.')}: ${message}` : message);
  }
  const { like, name = like, ownTime: time = {}, startEstimate, shun } = data;
  const own = PLAYERS[like].numbers;
  const policyOf = (kind: 'manifest' | 'playlist' | 'segment'): RetryPolicy =>
    policyWith(policyWith(own[kind], data), data[kind] ?? {});
  if (data.playlist && PLAYERS[like].format === 'dash')
    throw new InputError(`${like} plays DASH, which has no playlists. Leave out \`playlist\`.`);
  if (shun !== undefined && own.shunMs === 0)
    throw new InputError(`${like} tries no other rendition after an error. Leave out \`shun\`.`);
  const numbers = {
    manifest: policyOf('manifest'),
    playlist: policyOf('playlist'),
    segment: policyOf('segment'),
    ownTime: {
      loadMs: time.load ?? own.ownTime.loadMs,
      parseMs: time.parse ?? own.ownTime.parseMs,
      decodeMs: time.decode ?? own.ownTime.decodeMs,
      leastMs: time.least ?? own.ownTime.leastMs,
    },
    startKbps: startEstimate === undefined ? own.startKbps : kbpsOf(startEstimate),
    shunMs: shun ?? own.shunMs,
  };
  return { like, name, numbers };
}

export function playerField(): z.ZodType<Mix<PlayerSettings>> {
  const isOne = (mapping: Record<string, unknown>): boolean =>
    Object.keys(mapping).some((key) => key in likeFields.shape);
  const like = { ...z.toJSONSchema(likeFields, { io: 'input' }), $schema: undefined };
  return readWith((input) => readMix(input, { key: 'player', isOne, read: readPlayer })).meta({
    type: undefined,
    anyOf: [
      { enum: PLAYER_NAMES },
      like,
      { type: 'object', propertyNames: { enum: PLAYER_NAMES } },
      { type: 'array', items: { type: 'object', required: ['share'] } },
    ],
  });
}
