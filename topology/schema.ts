import * as z from 'zod';
import { MAX_FRAME_BYTES } from '../model/synthetic-video.js';
import { catalogSchema, type SuppliedCatalog } from './catalog-schema.js';
import type { Container } from './container.js';
import { parseExpectation } from './expectations.js';
import { faultSchema } from './faults.js';
import {
  decimal,
  listOf,
  mindingQuotes,
  nodeName,
  oneOf,
  readWith,
  section,
  sizeBytes,
  timeMs,
  whole,
  type BlockScale,
} from './fields.js';
import {
  DEFAULTS,
  FORMAT_VERSIONS,
  LATEST_VERSION,
  type FormatVersion,
} from './format-versions.js';
import { groupFields, routeOf } from './groups.js';
import { suggest } from './input-error.js';
import { linkSchema, nodeLinkSchema, type LinkEntry } from './links.js';
import { placementFields } from './placement.js';
import { ownSweepSchema } from './own-sweep.js';
import { pricesSchema } from './prices.js';
import { ROLE_SPECS } from './roles/index.js';
import type { RoleSpec } from './roles/role-spec.js';
import type { LinkSpec, NodeSpec, RunSpec, Scenario, Timeouts } from './scenario.js';
import { serverFields, serverOf, type ServerFields } from './servers.js';
import { tcpOf, transportSchema } from './transport.js';

/** A scenario as the file has it: links to be completed, and timeouts to be derived from them. */
export interface Draft extends Omit<Scenario, 'name' | 'timeouts'> {
  name?: string;
  timeouts: Partial<Timeouts>;
  /** The nodes' own keys for links, which `draftScenario` adds to `links`. */
  nodeLinks: { node: string; key: NodeLinkKey; link: Omit<LinkSpec, 'between'> }[];
}

const NODE_LINK_KEYS = ['link', 'siblingLink'] as const;
type NodeLinkKey = (typeof NODE_LINK_KEYS)[number];
type LinkKeys = Partial<Record<NodeLinkKey, Omit<LinkEntry, 'between'>>>;

const commonNodeFields = {
  parent: nodeName().optional().describe('A node, or a group.'),
  fallback: nodeName().optional().describe('Stands in while the parent is silent.'),
  ...groupFields,
  ...placementFields,
};

function partition(fields: object, isFirst: (key: string) => boolean): [Container, Container] {
  const part = (wanted: boolean): Container =>
    Object.fromEntries(Object.entries(fields).filter(([key]) => isFirst(key) === wanted));
  return [part(true), part(false)];
}

function nodeSchema(
  scale: BlockScale,
  version: FormatVersion,
  specs: readonly RoleSpec[],
): z.ZodType<Omit<NodeSpec, 'name'> & { links: LinkKeys }> {
  const ownLink = nodeLinkSchema(version).optional();
  const [first, ...rest] = specs.map((spec) => {
    const ownFields = spec.fields(scale, version);
    return section({
      role: z.literal(spec.name),
      ...commonNodeFields,
      link: ownLink.describe('Its links to its parents and its fallback.'),
      siblingLink: ownLink.describe('Its links to its siblings.'),
      ...(spec.position !== 'leaf' && (serverFields as z.ZodRawShape)),
      ...ownFields,
    }).transform(({ role, parent, fallback, host, cpus, memory, ...rest }) => {
      const { group, route, pathways, link, siblingLink, ...given } = rest;
      // A role's own key wins: a transcoder's `workers` are those that transcode.
      const [fields, server] = partition(given, (key) => key in ownFields);
      const settings = spec.resolve(fields, scale);
      const traits = {
        hasViewers: spec.position === 'leaf',
        ...spec.traits,
        ...spec.traitsOf?.(settings),
      };
      return {
        role,
        traits,
        group,
        parent,
        route: routeOf(route, pathways),
        server: serverOf(server),
        upstream: (server as ServerFields).upstream,
        fallback,
        host,
        cpus,
        memoryBytes: memory,
        settings,
        links: { link, siblingLink },
      };
    });
  });
  const roles = ROLE_SPECS.map((spec) => spec.name);
  return z.discriminatedUnion('role', [first!, ...rest], {
    error: ({ input }) => {
      const role = (input as { role?: unknown } | null | undefined)?.role;
      return typeof role === 'string'
        ? `"${role}" is not a role. ${suggest(role, roles)}`
        : `A node is a mapping with a role, one of: ${roles.join(', ')}.`;
    },
  });
}

const DEFAULT_FRAME_BYTES = 64 * 1024;

export const ONE_RUN_LENGTH = 'Give either `requests` or `duration`, and not both.';

const runSchema = (version: FormatVersion): z.ZodType<RunSpec> =>
  section({
    warmup: z
      .union([whole(0, 1e8), z.literal('auto')], {
        error: mindingQuotes('Expected a whole number from 0 to 100,000,000, or auto.'),
      })
      .prefault(0)
      .describe('Requests played through the caches first, or auto: until they have settled.'),
    startAt: timeMs()
      .optional()
      .describe('The place in a rate curve or a trace at which measuring begins.'),
    requests: whole(1, 1e8).optional().describe('How many requests to measure.'),
    duration: timeMs('1ms').optional().describe('How long viewers keep arriving.'),
    end: oneOf(['started', 'finished'])
      .prefault('started')
      .describe('Whether it waits for the measured viewers to start, or to leave.'),
    payload: oneOf(['real', 'sized']).prefault('real').describe('Sized frames carry no bytes.'),
    speed: decimal(0.01, 10_000).prefault(1).describe('Model seconds a real second.'),
    delayedAfter: timeMs()
      .prefault(DEFAULTS[version].delayedAfter)
      .describe('A slower start counts as delayed.'),
    tolerance: timeMs('0.001ms').prefault('10ms').describe('The lateness allowed at p99.'),
    leadIn: timeMs('0ms', '10min')
      .optional()
      .describe('Real time in which viewers from the warm-up stream unmeasured.'),
    frame: sizeBytes('1kB', `${MAX_FRAME_BYTES / 1024}KiB`)
      .optional()
      .describe('The most video in one frame.'),
    twin: z
      .boolean({ error: 'Expected true or false.' })
      .prefault(true)
      .describe('Whether sim also runs without the faults, to judge what each cost.'),
  })
    .refine((run) => run.requests === undefined || run.duration === undefined, ONE_RUN_LENGTH)
    .transform((run) => ({
      warmupRequests: run.warmup === 'auto' ? 0 : run.warmup,
      isWarmupAuto: run.warmup === 'auto',
      startAtMs: run.startAt,
      requests: run.requests,
      durationMs: run.duration,
      end: run.end,
      payload: run.payload,
      speed: run.speed,
      delayedAfterMs: run.delayedAfter,
      toleranceMs: run.tolerance,
      rampUpMs: run.leadIn,
      frameBytes: Math.floor(run.frame ?? DEFAULT_FRAME_BYTES),
      joinsFrames: run.frame === undefined && run.payload === 'sized',
      hasTwin: run.twin,
    }));

const timeout = timeMs('1ms', '1d').optional();
const timeoutsSchema: z.ZodType<Partial<Timeouts>> = section({
  retry: timeout.describe('The silence after which missing blocks are asked for again.'),
  sibling: timeout.describe('How long a proxy waits for its siblings to answer.'),
  siblingRetry: timeout.describe('How long a silent sibling is passed over.'),
  probe: timeout.describe('How often a node with a fallback checks its parent.'),
  failover: timeout.describe('The silence after which it moves to the fallback.'),
}).transform((timeouts) => ({
  retryMs: timeouts.retry,
  siblingMs: timeouts.sibling,
  siblingRetryMs: timeouts.siblingRetry,
  probeMs: timeouts.probe,
  failoverMs: timeouts.failover,
}));

const text = z.string({ error: 'Expected text. Put it in quotes.' });

/** `specs` are the roles that it can read, at least one. */
export function scenarioSchema(
  scale: BlockScale,
  version: FormatVersion,
  specs: readonly RoleSpec[],
  supplied?: SuppliedCatalog,
): z.ZodType<Draft> {
  return section({
    $schema: text.optional(),
    version: z.literal(FORMAT_VERSIONS, {
      error: 'This release reads format versions 1 and 2. Write "version: 2".',
    }),
    name: text.min(1, 'Give a name, or leave the key out.').optional(),
    description: text.optional(),
    seed: whole(0, Number.MAX_SAFE_INTEGER).prefault(1),
    catalog: catalogSchema(scale.segmentMs, supplied),
    nodes: z
      .record(z.string(), nodeSchema(scale, version, specs), {
        error: 'Expected a mapping from names to nodes.',
      })
      .transform((nodes) => Object.entries(nodes).map(([name, node]) => ({ name, ...node }))),
    transport: transportSchema.optional(),
    links: listOf(linkSchema(version)).prefault([]),
    faults: listOf(faultSchema).prefault([]),
    run: runSchema(version).prefault({}),
    timeouts: timeoutsSchema.prefault({}),
    prices: pricesSchema.optional(),
    expect: listOf(readWith(parseExpectation)).prefault([]),
    sweep: ownSweepSchema.optional(),
  }).transform(({ transport, links, nodes: entries, ...rest }) => {
    delete rest.sweep;
    const tcp = tcpOf(transport ?? transportSchema.parse(DEFAULTS[version].transport));
    const withTcp = <Link extends Omit<LinkEntry, 'between'>>({
      transport: own,
      ...link
    }: Link): Omit<Link, 'transport'> => ({
      ...link,
      tcp: own ? tcpOf(own, tcp) : tcp,
    });
    const nodeLinks: Draft['nodeLinks'] = [];
    const nodes = entries.map(({ links: own, ...node }) => {
      for (const key of NODE_LINK_KEYS) {
        if (own[key]) nodeLinks.push({ node: node.name, key, link: withTcp(own[key]) });
      }
      return node;
    });
    return { ...rest, nodes, tcp, links: links.map(withTcp), nodeLinks };
  });
}

/** Stands in where the catalogue cannot say what a block is. */
export const NOMINAL_SCALE: BlockScale = { segmentMs: 1000, segmentBytes: 1000 };

/** The JSON Schema for editors. The loader checks more than it can express. */
export function scenarioJsonSchema(): object {
  const schema = z.toJSONSchema(
    scenarioSchema(NOMINAL_SCALE, LATEST_VERSION, ROLE_SPECS, 'pending'),
    {
      io: 'input',
      target: 'draft-7',
    },
  );
  return { ...schema, title: 'Streambed scenario' };
}
