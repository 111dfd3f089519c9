import * as z from 'zod';
import { readWith, bytesPerMs, nodePair, section, share, timeMs } from './fields.js';
import { filePath } from './file-settings.js';
import { DEFAULTS, type FormatVersion } from './format-versions.js';
import { InputError } from './input-error.js';
import type { Scenario, LinkTraces, LinkSettings, LinkSpec } from './scenario.js';
import { transportSchema, type TransportChoice } from './transport.js';
import { SHARE, SIZE, TIME, parseWithin } from './units.js';

const column = z
  .union([z.string(), z.number()], { error: "Expected a column's name, or its number." })
  .transform(String)
  .optional();
const unit = z.string({ error: 'Expected a unit, such as kbps or ms.' }).optional();

const traceInFull = section({
  file: filePath().optional().describe('For both directions.'),
  down: filePath().optional(),
  up: filePath().optional(),
  column: column.describe("A table's column with the throughput down."),
  upColumn: column.describe('The same for the way up.'),
  unit: unit.describe('Of the throughput, such as kbps or MB/s.'),
  timeColumn: column,
  durationColumn: column.describe('In place of times: how long each row lasts.'),
  timeUnit: unit.describe('Of the times or durations, such as ms.'),
});

const traceSchema = z
  .union([filePath(), traceInFull], {
    error: `Expected a file's path, or a mapping with some of: ${Object.keys(traceInFull.shape).join(', ')}.`,
  })
  .transform((trace, context): LinkTraces => {
    const {
      file,
      down = file,
      up = file,
      upColumn,
      ...reading
    } = typeof trace === 'string' ? traceInFull.parse({ file: trace }) : trace;
    const isSaid = Object.keys(reading).length > 0 || upColumn !== undefined;
    if (isSaid && !down && !up) context.addIssue('Give its `file`, or `down` or `up`.');
    const upReading = {
      ...reading,
      column: upColumn ?? (up === down || !down ? reading.column : undefined),
    };
    return {
      down: down ? { path: down, ...(isSaid && { reading }) } : undefined,
      up: up ? { path: up, ...(isSaid && { reading: upReading }) } : undefined,
    };
  });

const SIZE_OR_TIME = 'Expected a size, such as 150kB, or a time at the bandwidth, such as 100ms.';

const queueSchema = readWith((input): LinkSettings['queue'] => {
  if (typeof input !== 'string') throw new InputError(SIZE_OR_TIME);
  const isTime = TIME.scaleOf(/[^\d\s.]*$/.exec(input.trim())![0]) !== undefined;
  return isTime
    ? { ms: parseWithin(input, TIME, '0ms', '1min') }
    : { bytes: parseWithin(input, SIZE, '0B', '4GB') };
});

const scaleSchema = readWith((input) =>
  parseWithin(typeof input === 'number' ? `${100 * input}%` : input, SHARE, '0.01%', '1000000%'),
).meta({ type: ['string', 'number'] });

/** Without a trace these keys would do nothing. */
export function checkTraceKeys(link: Record<string, unknown>, context: z.RefinementCtx): void {
  for (const key of ['traceStart', 'traceScale']) {
    if (link[key] === undefined || link.trace !== undefined) continue;
    context.addIssue({ code: 'custom', path: [key], message: 'This needs a `trace` beside it.' });
  }
}

export const linkFields = section({
  latency: timeMs('0ms', '1h').prefault('0.1ms').describe('One way.'),
  jitter: timeMs('0ms', '1h').prefault('0ms').describe('Latency varies by this much either way.'),
  bandwidth: bytesPerMs().prefault('10Gbps').describe('In each direction.'),
  loss: share().prefault('0%').describe('The chance that a packet is lost, or a frame on ideal.'),
  queue: queueSchema
    .optional()
    .describe('What may wait in each direction: a size, or a time at the bandwidth.'),
  trace: traceSchema.optional().describe('A file, or { down, up }, sets the capacity.'),
  traceStart: timeMs().optional().describe('Where in its trace it begins.'),
  traceScale: scaleSchema.optional().describe("A factor on the trace's rates, such as 95%."),
});

export function toLinkSettings(
  link: z.output<typeof linkFields>,
  version: FormatVersion,
): LinkSettings {
  return {
    latencyMs: link.latency,
    jitterMs: link.jitter,
    bytesPerMs: link.bandwidth,
    loss: link.loss,
    queue: link.queue ?? queueSchema.parse(DEFAULTS[version].queue),
    traces: link.trace,
    traceStartMs: link.traceStart,
    traceScale: link.traceScale,
  };
}

/** An entry of `links`, whose transport is still to be joined with the scenario's. */
export type LinkEntry = LinkSpec & { transport?: TransportChoice };

const entryFields = { ...linkFields.shape, transport: transportSchema.optional() };

export function linkSchema(version: FormatVersion): z.ZodType<LinkEntry> {
  return section({ between: nodePair(), ...entryFields })
    .superRefine(checkTraceKeys)
    .transform((link) => ({
      between: link.between,
      transport: link.transport,
      ...toLinkSettings(link, version),
    }));
}

/** A node's `link` or `siblingLink`: an entry whose ends follow from the tree. */
export function nodeLinkSchema(version: FormatVersion): z.ZodType<Omit<LinkEntry, 'between'>> {
  return section(entryFields)
    .superRefine(checkTraceKeys)
    .transform((link) => ({
      transport: link.transport,
      ...toLinkSettings(link, version),
    }));
}

/** What joins neighbours that have no entry in `links`. */
export function localLink(
  { version, tcp }: Pick<Scenario, 'version' | 'tcp'>,
  between: [string, string],
): LinkSpec {
  return { ...toLinkSettings(linkFields.parse({}), version), between, tcp };
}
