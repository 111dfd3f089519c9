import * as z from 'zod';
import { listOf, section } from './fields.js';

const NAME = /^[a-z][\w+-]*$/i;
const settings = z.record(z.string(), z.unknown(), {
  error: 'Expected settings by their paths, such as { nodes.edge.policy: arc }.',
});

/** What `streambed sweep` compares unless it is told otherwise. A single run ignores it. */
export const ownSweepSchema = section({
  variants: z
    .record(z.string(), settings, { error: 'Expected a mapping from names to settings.' })
    .refine((variants) => Object.keys(variants).length > 0, 'Name at least one variant.')
    .refine(
      (variants) => Object.keys(variants).every((name) => NAME.test(name)),
      'A name is a letter, and then letters, digits, "+", "-" or "_".',
    )
    .describe('By name: the settings that make each, as for --set.'),
  figures: listOf(z.string({ error: 'Expected a path, such as totals.byteHitRatio.' }))
    .optional()
    .describe('As for --figure.'),
});

export type OwnSweep = z.output<typeof ownSweepSchema>;
