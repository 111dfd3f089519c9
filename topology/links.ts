import { z } from 'zod';
import { bytesPerMs, nodePair, section, share, sizeBytes, timeMs } from './fields.js';
import { filePath } from './file-settings.js';
import type { LineTraces } from './link-traces.js';
import type { LineSpec, LinkSpec } from './scenario.js';

const traceSchema = z
  .union([filePath(), section({ down: filePath().optional(), up: filePath().optional() })], {
    error: "Expected a file's path, or { down, up } with a path for either direction.",
  })
  .transform((trace): LineTraces => {
    const { down, up } = typeof trace === 'string' ? { down: trace, up: trace } : trace;
    return { down: down ? { path: down } : undefined, up: up ? { path: up } : undefined };
  });

const lineFields = section({
  latency: timeMs('0ms', '1h').prefault('0.1ms').describe('One way.'),
  jitter: timeMs('0ms', '1h').prefault('0ms').describe('Latency varies by this much either way.'),
  bandwidth: bytesPerMs().prefault('10Gbps').describe('In each direction.'),
  loss: share().prefault('0%').describe('The chance that a frame or a message is lost.'),
  queue: sizeBytes('0B', '4GB').prefault('16MiB').describe('What may wait in each direction.'),
  trace: traceSchema.optional().describe('A Mahimahi trace, or { down, up }, sets the capacity.'),
});

function toLine(line: z.output<typeof lineFields>): LineSpec {
  return {
    latencyMs: line.latency,
    jitterMs: line.jitter,
    bytesPerMs: line.bandwidth,
    loss: line.loss,
    queueBytes: line.queue,
    traces: line.trace,
  };
}

export const lineSchema: z.ZodType<LineSpec> = lineFields.transform(toLine);

export const linkSchema: z.ZodType<LinkSpec> = section({
  between: nodePair(),
  ...lineFields.shape,
}).transform((link) => ({ between: link.between, ...toLine(link) }));

/** What joins neighbours that have no entry in `links`. */
export const LOCAL_LINE: LineSpec = lineSchema.parse({});
