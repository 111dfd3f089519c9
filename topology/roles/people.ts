// A community's settings for what its people do: how long they watch, wait, and whether they try again.
import type * as z from 'zod';
import type { AudienceSpec } from '../../model/workload/audience.js';
import type { Mix, Range } from '../../model/workload/mix.js';
import { isContainer } from '../container.js';
import { readWith, section, share, timeMs } from '../fields.js';
import { isRange, readMix, readRange } from '../mix.js';
import { SHARE, TIME, orBlocks, parseWithin } from '../units.js';

/**
 * Krishnan and Sitaraman (IMC 2012, 23 million views): viewers begin to leave after 2 s of start-up,
 * and 5.8% more leave with each further second.
 */
const MEASURED_PATIENCE_MS: Range = { min: 2000, max: 2000 + 1000 / 0.058 };
const ANY_FORM = { type: ['string', 'object', 'array'] };

export interface Reload {
  /** Of those who fail or give up. */
  share: number;
  afterMs: number;
}

export function watchField(segmentMs: number): z.ZodType<NonNullable<AudienceSpec['watch']>> {
  const read = (input: unknown): Range & { unit: 'share' | 'ms' } => {
    const isShare = String(isContainer(input) ? input.min : input).includes('%');
    const range = readRange(input, (bound) =>
      isShare
        ? parseWithin(bound, SHARE, '0%', '100%')
        : parseWithin(bound, orBlocks(TIME, segmentMs), '0s', '3650d'),
    );
    return { ...range, unit: isShare ? 'share' : 'ms' };
  };
  return readWith((input) => readMix(input, { key: 'watch', isOne: isRange, read })).meta(ANY_FORM);
}

export function patienceField(): z.ZodType<Mix<Range>> {
  const read = (input: unknown): Range =>
    input === 'measured'
      ? MEASURED_PATIENCE_MS
      : readRange(input, (bound) => parseWithin(bound, TIME, '1ms', '1d'));
  return readWith((input) => readMix(input, { key: 'patience', isOne: isRange, read }))
    .meta(ANY_FORM)
    .prefault('10s');
}

export function reloadField(): z.ZodType<Reload> {
  return section({
    share: share().describe('Of those who fail or give up.'),
    after: timeMs('100ms', '1h').describe('How long they wait before they try again.'),
  }).transform(({ share, after }) => ({ share, afterMs: after }));
}
