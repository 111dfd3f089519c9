import type { z } from 'zod';
import type { Preference } from '../model/workload/preference.js';
import { section, share, whole } from './fields.js';

export const preferenceSchema: z.ZodType<Preference> = section({
  group: whole(1, 1000),
  of: whole(2, 1000).describe('Ranks are dealt in turn to this many groups.'),
  share: share(),
})
  .refine(({ group, of }) => group <= of, '`group` is above `of`, the number of groups.')
  .transform(({ group, of, share }) => ({ group: group - 1, groups: of, share }));
