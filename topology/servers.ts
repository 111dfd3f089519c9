// What a server can do at once, and how a cache treats its upstreams.
import type * as z from 'zod';
import type { ResponseTime } from '../model/response-time.js';
import { backoffFields } from './backoff-fields.js';
import { isContainer } from './container.js';
import { readWith, section, timeMs, whole } from './fields.js';
import { formatCount, formatDuration } from './format.js';
import { InputError, type Problem } from './input-error.js';
import type { NodeSpec, Scenario, ServerSpec, UpstreamSpec } from './scenario.js';
import { TIME, parseWithin } from './units.js';
import { upstreamsOf } from './upstreams.js';

/** The listen queue of nginx and of Apache. */
const USUAL_BACKLOG = 511;
/** That of nginx and of Varnish. */
const USUAL_TIMEOUT_MS = 60_000;

function readResponseTime(input: unknown): ResponseTime {
  const { median, p99, ...rest } = isContainer(input) ? input : { median: input, p99: input };
  if (median === undefined || p99 === undefined || Object.keys(rest).length > 0)
    throw new InputError('Give a time such as 20ms, or { median: 20ms, p99: 200ms }.');
  const msOf = (time: unknown): number => parseWithin(time, TIME, '0ms', '1h');
  const [medianMs, p99Ms] = [msOf(median), msOf(p99)];
  if (p99Ms < medianMs) throw new InputError('`p99` is below `median`. Exchange them.');
  if (medianMs === 0 && p99Ms > 0) throw new InputError('With a `p99`, give a `median` above 0.');
  return { medianMs, p99Ms };
}

const upstreamFields = section({
  timeout: timeMs('1ms', '1d').optional().describe('For a first byte, and between bytes.'),
  ...backoffFields,
  maxConnections: whole(1, 1e6).optional().describe('To each upstream. Other fetches wait.'),
  maxFails: whole(1, 1e9).optional().describe('The failures in a row at which a parent is left.'),
  failTimeout: timeMs('1ms', '1d').optional().describe('For how long it is left.'),
});
type UpstreamFields = z.output<typeof upstreamFields>;

/** The keys that say nothing without another. */
const NEEDS: Partial<Record<keyof UpstreamFields, keyof UpstreamFields>> = {
  retryDelay: 'retries',
  backoff: 'retryDelay',
  maxRetryDelay: 'retryDelay',
  jitter: 'retryDelay',
};

const upstreamSchema: z.ZodType<UpstreamSpec> = upstreamFields.transform((given, context) => {
  const complain = (key: string, message: string): void =>
    context.addIssue({ code: 'custom', path: [key], message });
  for (const [key, other] of Object.entries(NEEDS)) {
    if (key in given && given[other] === undefined)
      complain(key, `This has no effect without \`${other}\`. Give that, or leave this out.`);
  }
  const { timeout = USUAL_TIMEOUT_MS, retries = 0, retryDelay: delayMs = 0 } = given;
  const { backoff: factor = 1, maxRetryDelay: maxDelayMs = Infinity, jitter = 0 } = given;
  if (maxDelayMs < delayMs) complain('maxRetryDelay', 'This is below `retryDelay`. Raise it.');
  const afterError = { retries, delayMs, factor, maxDelayMs, jitter };
  const timeouts = { firstByteMs: timeout, silenceMs: timeout, totalMs: Infinity };
  return {
    policy: { ...timeouts, afterError, afterTimeout: afterError },
    maxConnections: given.maxConnections,
    maxFails: given.maxFails,
    failTimeoutMs: given.failTimeout,
  };
});

export const serverFields = {
  responseTime: readWith(readResponseTime)
    .meta({ type: ['string', 'object'] })
    .optional()
    .describe('The work before a first byte: a time, or { median, p99 }.'),
  workers: whole(1, 1e6).optional().describe('How many requests it works on at once.'),
  backlog: whole(0, 1e6).optional().describe('How many may wait. The rest get 503.'),
  upstream: upstreamSchema.optional().describe('Its timeouts and retries towards its parent.'),
};
export type ServerFields = z.output<z.ZodObject<typeof serverFields>>;

export function serverOf({ responseTime, workers, backlog }: ServerFields): ServerSpec | undefined {
  if ((responseTime ?? workers ?? backlog) === undefined) return undefined;
  return {
    responseTime: responseTime ?? { medianMs: 0, p99Ms: 0 },
    workers: workers ?? Infinity,
    backlog: backlog ?? (workers === undefined ? Infinity : USUAL_BACKLOG),
  };
}

/** Why a node has no requests of the usual kind, if that is so. */
export function objectionToServing({ nodes }: Scenario, node: NodeSpec): string | undefined {
  const { name, role, traits } = node;
  if (traits.hasViewers) return `"${name}" is a ${role}, and no server. Name an origin or a cache.`;
  return traits.multicasts || (role === 'origin' && nodes.some((other) => other.traits.multicasts))
    ? `"${name}" sends on shared channels, which have no requests.`
    : undefined;
}

function objectionToUpstream(scenario: Scenario, node: NodeSpec): string | undefined {
  const { role, traits, upstream } = node;
  if (node.parent === undefined) return 'An origin has no upstream. Leave this out.';
  if (traits.isProgram) return 'A real program has its own timeouts. Set them in its `config`.';
  if (traits.passesRequestsOn)
    return `A ${role} hands requests over, and its viewers retry. Leave this out.`;
  if ((upstream!.maxFails ?? upstream!.failTimeoutMs) && upstreamsOf(node).length < 2)
    return '`maxFails` and `failTimeout` need another upstream to turn to. Give a `fallback` or a `route`.';
  return objectionToServing(scenario, node);
}

export function checkServers(scenario: Scenario): Problem[] {
  return scenario.nodes.flatMap((node) => {
    const { name, server, upstream } = node;
    const lacksWorkers = server?.workers === Infinity && server.backlog < Infinity;
    const objections = {
      [server?.workers === Infinity ? 'responseTime' : 'workers']:
        server && objectionToServing(scenario, node),
      backlog: lacksWorkers && 'Requests wait only for `workers`. Give those, or leave this out.',
      upstream: upstream && objectionToUpstream(scenario, node),
    };
    return Object.entries(objections).flatMap(([key, message]) =>
      message ? { path: ['nodes', name, key], message } : [],
    );
  });
}

/** For `streambed check`. */
export function describeServer({ server, upstream }: NodeSpec): string[] {
  const parts: (string | false)[] = [];
  if (server) {
    const { responseTime, workers, backlog } = server;
    const { medianMs, p99Ms } = responseTime;
    parts.push(
      p99Ms > 0 && `answers in ${formatDuration(medianMs)}`,
      p99Ms > medianMs && `${formatDuration(p99Ms)} at p99`,
      workers < Infinity && `workers ${formatCount(workers)}, backlog ${formatCount(backlog)}`,
    );
  }
  if (upstream) {
    const { policy, maxConnections } = upstream;
    parts.push(
      `upstream timeout ${formatDuration(policy.firstByteMs)}, retries ${policy.afterError.retries}`,
      maxConnections !== undefined && `connections ${formatCount(maxConnections)}`,
    );
  }
  return parts.filter((part) => part !== false);
}
