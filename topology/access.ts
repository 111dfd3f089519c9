// A community's `access`: a link's settings, a profile's name, or a mix of these with shares.
import * as z from 'zod';
import { internetPaths } from '../model/links/internet.js';
import { sum } from '../model/statistics.js';
import { isContainer } from './container.js';
import { bytesPerMs, oneOf, section, share, timeMs } from './fields.js';
import type { FormatVersion } from './format-versions.js';
import { checkTraceKeys, linkFields, toLinkSettings } from './links.js';
import { objectionToShares } from './mix.js';
import type { LastMileSpec } from './scenario.js';

/**
 * WebPageTest's connectivity profiles 3G, LTE, DSL, Cable and FIOS: the rate down, and half of the
 * round trip. They are in its www/settings/connectivity.ini.sample.
 */
const PROFILES = {
  '3g': { bandwidth: '1.6Mbps', latency: '150ms' },
  '4g': { bandwidth: '12Mbps', latency: '35ms' },
  dsl: { bandwidth: '1.5Mbps', latency: '25ms' },
  cable: { bandwidth: '5Mbps', latency: '14ms' },
  fibre: { bandwidth: '20Mbps', latency: '2ms' },
};
/** A round trip and a varying rate that are drawn for each viewer. */
const INTERNET = 'internet';
type Profile = keyof typeof PROFILES | typeof INTERNET;
const PROFILE_NAMES = [...Object.keys(PROFILES), INTERNET] as Profile[];

const KIND_NAME = 'A name has letters, digits, - and _, and at most 40 of them.';

const lastMileFields = section({
  profile: oneOf(PROFILE_NAMES).optional().describe('Gives the latency and the bandwidth.'),
  ...linkFields.shape,
  latency: timeMs('0ms', '1h').optional().describe('One way.'),
  bandwidth: bytesPerMs().optional().describe('In each direction.'),
}).superRefine(checkTraceKeys);

const kindFields = section({
  name: z
    .string({ error: KIND_NAME })
    .regex(/^[a-z\d][\w-]{0,39}$/i, KIND_NAME)
    .optional()
    .describe('What results call it. The default is its profile.'),
  share: share(),
  ...lastMileFields.shape,
})
  .superRefine(checkTraceKeys)
  .refine(
    ({ name, profile }) => (name ?? profile) !== undefined,
    'Give it a `name` or a `profile`.',
  );

type Kind = z.output<typeof lastMileFields> & { name?: string; share: number };

function kindOf(profile: Profile, share: number): Kind {
  return { ...lastMileFields.parse({ profile }), share };
}

function checkMix(kinds: Kind[], context: z.RefinementCtx): void {
  const objection = objectionToShares(kinds);
  const names = kinds.map(({ name, profile }) => name ?? profile);
  const repeated = names.find((name, index) => names.indexOf(name) < index);
  if (repeated) context.addIssue(`Two kinds are called "${repeated}". Give each its own \`name\`.`);
  if (objection) context.addIssue(objection);
}

const FORMS = {
  profile: oneOf(PROFILE_NAMES).transform((profile) => [kindOf(profile, 1)]),
  link: lastMileFields.transform((link): Kind[] => [{ ...link, share: 1 }]),
  shares: section(Object.fromEntries(PROFILE_NAMES.map((name) => [name, share().optional()])))
    .transform((shares) =>
      PROFILE_NAMES.flatMap((name) => (shares[name] ? kindOf(name, shares[name]) : [])),
    )
    .superRefine(checkMix),
  list: z.array(kindFields).superRefine(checkMix),
};

function formOf(input: unknown): z.ZodType<Kind[]> {
  if (Array.isArray(input)) return FORMS.list;
  if (!isContainer(input)) return FORMS.profile;
  const isShares = Object.keys(input).some((key) =>
    /^\dg$|^(dsl|cable|fib(re|er)|internet)$/i.test(key),
  );
  return isShares ? FORMS.shares : FORMS.link;
}

/** A union alone would only say that no form fits, and not what is wrong with the one that was meant. */
function reportProblems(input: unknown, context: z.RefinementCtx): unknown {
  const { error } = formOf(input).safeParse(input, { jitless: true });
  for (const issue of error?.issues ?? []) context.addIssue({ ...issue, continue: false });
  return input;
}

/** A latency or a trace that the scenario gives replaces what is drawn, and a bandwidth caps the rate. */
function onTheInternet(spec: LastMileSpec, given: Kind): LastMileSpec[] {
  const { trace, paths } = internetPaths();
  const traces = { down: { path: INTERNET, trace, isBuiltIn: true } };
  return paths.map(({ latencyMs, scale }) => ({
    ...spec,
    latencyMs: given.latency ?? latencyMs,
    ...(!given.trace && { traces, traceScale: scale }),
    share: spec.share / paths.length,
  }));
}

export function accessSchema(version: FormatVersion): z.ZodType<LastMileSpec[]> {
  return z.preprocess(reportProblems, z.union(Object.values(FORMS))).transform((kinds: Kind[]) => {
    const total = sum(kinds.map((kind) => kind.share));
    return kinds.flatMap((kind): LastMileSpec[] => {
      const { profile } = kind;
      const usual = linkFields.parse(profile && profile !== INTERNET ? PROFILES[profile] : {});
      const { latency = usual.latency, bandwidth = usual.bandwidth } = kind;
      const spec = {
        ...toLinkSettings({ ...kind, latency, bandwidth }, version),
        kind: kind.name ?? profile,
        share: kind.share / total,
      };
      return profile === INTERNET ? onTheInternet(spec, kind) : [spec];
    });
  });
}

/** A mix's last miles by their kind, of which a folder of traces gives many. */
export function byKind(
  mix: readonly LastMileSpec[] = [],
): [kind: string | undefined, LastMileSpec[]][] {
  const kinds = [...new Set(mix.map(({ kind }) => kind))];
  return kinds.map((kind) => [kind, mix.filter((lastMile) => lastMile.kind === kind)]);
}
