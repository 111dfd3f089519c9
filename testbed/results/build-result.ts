import { ratio, sum } from '../../model/statistics.js';
import type { WholeRun, Roles } from '../../services/roles/role.js';
import { sentBytesOf } from '../../services/runtime/exchange-record.js';
import type { Figures } from '../../services/runtime/records.js';
import type { World } from '../../services/world.js';
import type { FaultWindow } from '../../topology/fault-schedule.js';
import { specOf } from '../../topology/roles/index.js';
import type { EngineName, NodeSpec } from '../../topology/scenario.js';
import { packageVersion } from '../system/paths.js';
import { addCosts } from './costs.js';
import { faultCosts, idleFaultCaveats } from './faults/fault-costs.js';
import { judgeFidelity } from './fidelity.js';
import { groupResults } from './groups.js';
import {
  bytesToViewers,
  lastMileDropsOf,
  frameBytes,
  linkResults,
  talliesFromOrigins,
} from './links.js';
import type { Measurements } from './measurements.js';
import {
  RESULT_FORMAT_VERSION,
  type NodeResult,
  type RequestRow,
  type Result,
  type ViewerFigures,
} from './result.js';
import { ServerLoad } from './server-load.js';
import { settlingCaveats } from './settling.js';
import { judge } from './survivors.js';
import type { Tallies } from './tallies.js';
import { timelineOf } from './timeline.js';
import { uncertaintyCaveats } from './uncertainty.js';
import { roundMs } from './values.js';
import { startupCurves } from './viewer-figures.js';

export interface Findings {
  world: World;
  roles: Roles;
  engine: EngineName;
  faults: readonly FaultWindow[];
  measurements: Measurements;
  tallies: Tallies;
  /** The requests that crossed a network; `replay` keeps none. */
  rows: RequestRow[];
  partial: boolean;
  error: string | null;
}

/** On `replay` the papers' roles serve no single segments. */
function exchangeFigures(node: NodeSpec, { roles, measurements, engine }: Findings): Figures {
  const { objects, viewings, expirations, servedBytes, responses } = measurements.node(
    node.name,
  ).exchanges;
  const { decidesByViewing, countsBySegment } = node.traits;
  const isKnown = engine !== 'replay' || countsBySegment === true || node.parent === undefined;
  const figures = {
    ...(decidesByViewing ? viewings : objects),
    servedBytes: isKnown ? { ...servedBytes } : null,
    responses: isKnown ? Object.fromEntries(responses) : null,
  };
  const shown = (roles.get(node.role)?.shows ?? []).map((key) => [key, figures[key]] as const);
  return { ...Object.fromEntries(shown), ...(expirations > 0 && { expirations }) };
}

function nodeResult(node: NodeSpec, findings: Findings, servers?: ServerLoad): NodeResult {
  const { roles, measurements } = findings;
  const { identities, restarts, counters, status } = measurements.node(node.name);
  const zeros = (roles.get(node.role)?.counters ?? []).map((counter) => [counter, 0] as const);
  return {
    role: node.role,
    parent: node.parent ?? null,
    ...(node.route && { route: node.route.kind, parents: node.route.members }),
    ...(node.route?.pathways && {
      pathways: Object.fromEntries(node.route.pathways.map(({ name, share }) => [name, share])),
    }),
    pid: null,
    ...identities.at(-1),
    pids: identities.flatMap((identity) => identity.pid ?? []),
    restarts,
    ...roles.get(node.role)?.facts?.(node),
    ...exchangeFigures(node, findings),
    ...servers?.figuresOf([node]),
    ...Object.fromEntries([...zeros, ...counters]),
    ...status,
  };
}

function roleTotals(roles: Roles, run: WholeRun): Record<string, number | null> {
  return Object.fromEntries(
    [...roles].flatMap(([name, role]) =>
      Object.entries(
        role.totals?.(
          run.nodes.filter((node) => node.role === name),
          run,
        ) ?? {},
      ),
    ),
  );
}

/** Shared channels are no exchanges, so only links know what they took. */
function originBytesOf({ world: { scenario }, engine, measurements }: Findings): number | null {
  if (engine !== 'replay') return frameBytes(talliesFromOrigins(scenario, measurements));
  if (scenario.nodes.some(({ traits }) => traits.multicasts)) return null;
  const origins = scenario.nodes.filter((node) => specOf(node).position === 'root');
  return sum(origins.map(({ name }) => sentBytesOf(measurements.node(name).exchanges)));
}

export function buildResult(findings: Findings): Result {
  const { world, engine, measurements, tallies, rows } = findings;
  const { scenario } = world;
  const network = engine === 'replay' ? undefined : measurements;
  const endMs = measurements.elapsedMs;
  const figuresOf = (communities: string[]): ViewerFigures => {
    const drops = communities.map((name) => lastMileDropsOf(name, scenario, measurements));
    return tallies.total(communities).figures(network ? sum(drops) : null);
  };
  const communities = [...tallies.byCommunity.keys()];
  // Drops are counted by link, and so not by kind.
  const byAccess = [...tallies.byAccess].map(
    ([kind, tally]) => [kind, tally.figures(null)] as const,
  );
  const servers = ServerLoad.of(scenario, network);
  const tiers = servers?.tierResults() ?? null;
  const nodes = scenario.nodes.map(
    (node) => [node.name, nodeResult(node, findings, servers)] as const,
  );
  const replacements = scenario.nodes.map(
    ({ name }) => measurements.node(name).counters.get('segmentReplacements') ?? 0,
  );
  const originBytes = originBytesOf(findings);
  const viewerBytes = network ? bytesToViewers(scenario, network) : tallies.total().bytes;
  const originShare = originBytes === null ? null : ratio(originBytes, viewerBytes);
  const struck = faultCosts(world, findings.faults, measurements);
  const result: Result = {
    formatVersion: RESULT_FORMAT_VERSION,
    streambedVersion: packageVersion(),
    name: scenario.name,
    engine,
    seed: scenario.seed,
    partial: findings.partial,
    error: findings.error,
    measuredMs: roundMs(endMs),
    delayedAfterMs: scenario.run.delayedAfterMs,
    totals: {
      ...figuresOf(communities),
      segmentReplacements: sum(replacements),
      originBytes,
      originOffload: originShare === null ? null : 1 - originShare,
      neededRequests: servers?.neededRequests ?? null,
      originAmplification: tiers?.[0]?.amplification ?? null,
      ...roleTotals(findings.roles, { nodes: nodes.map(([, node]) => node), originBytes }),
    },
    warmup: { requests: scenario.run.warmupRequests, durationMs: roundMs(0 - world.startMs) },
    intervals: tallies.headlines.intervals(rows),
    communities: Object.fromEntries(communities.map((name) => [name, figuresOf([name])])),
    ...(byAccess.length > 0 && { byAccess: Object.fromEntries(byAccess) }),
    nodes: Object.fromEntries(nodes),
    tiers,
    links: linkResults(scenario, network),
    startupCurvesMs: network ? startupCurves(rows) : null,
    timelineStepMs: world.timelineStepMs,
    timeline: network ? timelineOf(world, network, rows, servers) : null,
    faults: struck.faults,
    slowestStarts: network ? network.ledger.slowestStarts(endMs) : null,
    viewerTracks: network ? network.ledger.playbacks.tracks(endMs) : null,
    fidelity: network
      ? judgeFidelity(scenario, network)
      : { verdict: 'valid', latenessMs: null, excusedShare: null, reasons: [] },
    caveats: [
      ...(network ? tallies.caveats.ofNetwork() : tallies.caveats.ofReplay()),
      ...struck.caveats,
      ...(findings.partial ? [] : idleFaultCaveats(world, endMs)),
    ],
    expect: [],
  };
  if (scenario.nodes.some(({ group }) => group !== undefined)) {
    const countersOf = ({ name, role }: NodeSpec): string[] => [
      ...(findings.roles.get(role)?.shows ?? []),
      'expirations',
      ...(findings.roles.get(role)?.counters ?? []),
      ...measurements.node(name).counters.keys(),
    ];
    result.groups = groupResults(scenario.nodes, result, countersOf, figuresOf, (members) =>
      servers?.figuresOf(members),
    );
  }
  addCosts({ world, measurements, result });
  result.expect = scenario.expect.map((expectation) => judge(expectation, result));
  if (!findings.partial && result.totals.requests > 0)
    result.caveats!.push(
      ...settlingCaveats(world, result, tallies.headlines),
      ...uncertaintyCaveats(result, scenario.expect),
    );
  return result;
}
