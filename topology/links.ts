import { z } from 'zod';
import { bytesPerMs, nodePair, section, share, sizeBytes, timeMs } from './fields.js';
import { filePath } from './file-settings.js';
import type { LinkTraces, LinkSettings, LinkSpec } from './scenario.js';

const traceSchema = z
  .union([filePath(), section({ down: filePath().optional(), up: filePath().optional() })], {
    error: "Expected a file's path, or { down, up } with a path for either direction.",
  })
  .transform((trace): LinkTraces => {
    const { down, up } = typeof trace === 'string' ? { down: trace, up: trace } : trace;
    return { down: down ? { path: down } : undefined, up: up ? { path: up } : undefined };
  });

const linkFields = section({
  latency: timeMs('0ms', '1h').prefault('0.1ms').describe('One way.'),
  jitter: timeMs('0ms', '1h').prefault('0ms').describe('Latency varies by this much either way.'),
  bandwidth: bytesPerMs().prefault('10Gbps').describe('In each direction.'),
  loss: share().prefault('0%').describe('The chance that a frame or a message is lost.'),
  queue: sizeBytes('0B', '4GB').prefault('16MiB').describe('What may wait in each direction.'),
  trace: traceSchema.optional().describe('A Mahimahi trace, or { down, up }, sets the capacity.'),
});

function toLinkSettings(link: z.output<typeof linkFields>): LinkSettings {
  return {
    latencyMs: link.latency,
    jitterMs: link.jitter,
    bytesPerMs: link.bandwidth,
    loss: link.loss,
    queueBytes: link.queue,
    traces: link.trace,
  };
}

export const linkSettingsSchema: z.ZodType<LinkSettings> = linkFields.transform(toLinkSettings);

export const linkSchema: z.ZodType<LinkSpec> = section({
  between: nodePair(),
  ...linkFields.shape,
}).transform((link) => ({ between: link.between, ...toLinkSettings(link) }));

/** What joins neighbours that have no entry in `links`. */
export const LOCAL_LINK: LinkSettings = linkSettingsSchema.parse({});
