import * as z from 'zod';
import type { ViewingList } from '../model/workload/listed-arrivals.js';
import { decimal, oneOf, readWith, section, timeMs } from './fields.js';
import { filePath, holdingPath } from './file-settings.js';
import { InputError } from './input-error.js';
import { TIME_UNITS, TRACE_FORMATS, type TraceReading } from './trace-reading.js';

/** What was made of a trace. Results have it beside how the trace was read. */
export interface Recognised {
  segmented: boolean;
  /** The rows that were left out of a log of segments. */
  notSegments: number;
  titles: number;
  /** Before `scale`, and before a group's members have shared them. */
  loggedViewings: number;
  /** Present if the viewings are sessions of titles with a ladder. */
  sessions?: {
    toldBy: 'session' | 'address and token' | 'address' | 'nothing';
    /** Highest first. */
    ladderKbps: number[];
    audioKbps: number;
    segmentMs: number;
    segmentSource: 'given' | 'stated' | 'pace' | 'names' | 'assumed';
    /** How far its players loaded ahead, if that shows. */
    bufferSegments: number | undefined;
  };
}

/** A community's request trace. */
export interface TraceSettings extends TraceReading {
  /** A file, a folder or a pattern. */
  file: string;
  /** A regular expression for the URLs of segments, or `none`. Absent for the usual one. */
  pattern?: string;
  gapMs: number;
  scale: number;
  /** These two are filled in when the file is read. */
  viewings?: ViewingList;
  summary?: Recognised;
}

export const DEFAULT_GAP = '60s';
const EXAMPLE = '/vod/{video}/{rendition}/seg-{segment}.ts';

export function readPattern(input: unknown): string {
  if (input === 'none') return input;
  const text = typeof input === 'string' ? input : '';
  const source = text.includes('(?<')
    ? text
    : `${text.replace(/[.+?^$()|[\]\\]/g, '\\$&').replaceAll('*', '[^/]*?')}$`
        .replace('{video}', '(?<video>.+?)')
        .replace('{rendition}', '(?<rendition>[^/]+?)')
        .replace('{segment}', '(?<!\\d)(?<segment>\\d+)');
  if (!source.includes('(?<segment>') || (source !== text && /[{}]/.test(source))) {
    throw new InputError(
      `A pattern has one {segment} and at most one {video} and {rendition}, as in "${EXAMPLE}".`,
    );
  }
  try {
    return new RegExp(source).source;
  } catch (error) {
    throw new InputError(`${(error as Error).message}.`);
  }
}

const column = readWith((input) => {
  if (typeof input === 'string' || typeof input === 'number') return String(input);
  throw new InputError("Expected a column's name, or its number.");
})
  .meta({ type: ['string', 'integer'] })
  .optional();

const inFull = section({
  file: filePath(),
  format: oneOf(TRACE_FORMATS).optional(),
  id: column,
  size: column,
  time: column,
  client: column,
  host: column,
  method: column,
  status: column,
  range: column,
  node: column.describe('In a log with a column "node": the one whose rows are read.'),
  timeUnit: oneOf(TIME_UNITS).optional(),
  pattern: readWith(readPattern).optional().describe(`Groups URLs into videos, as in ${EXAMPLE}.`),
  gap: timeMs('1ms').prefault(DEFAULT_GAP).describe('A longer silence ends a viewing.'),
  scale: decimal(0.001, 1000).prefault(1).describe('So many times the logged audience.'),
}).transform(({ gap, ...rest }): TraceSettings => ({ ...rest, gapMs: gap }));

function pathOrMapping(): z.ZodType<TraceSettings> {
  const isPath = (value: unknown): boolean => typeof value === 'string';
  const field = z.preprocess((value) => (isPath(value) ? { file: value } : value), inFull);
  const mapping = { ...z.toJSONSchema(inFull, { io: 'input' }), $schema: undefined };
  return holdingPath(field, (value) => (isPath(value) ? [] : ['file'])).meta({
    anyOf: [{ type: 'string' }, mapping],
  });
}

/** A path, or a mapping with `file` and how to read it. */
export const traceField = pathOrMapping();
