import { ratio, sum } from '../../model/statistics.js';
import type { WholeRun, Roles } from '../../services/roles/role.js';
import { SERVED_COUNTERS } from '../../services/http/response.js';
import type { World } from '../../services/world.js';
import { evaluate } from '../../topology/expectations.js';
import type { FaultWindow } from '../../topology/fault-schedule.js';
import { specOf } from '../../topology/roles/index.js';
import type { EngineName, NodeSpec } from '../../topology/scenario.js';
import { packageVersion } from '../system/paths.js';
import { TalliesWithAccess } from './by-access.js';
import { faultResults } from './fault-impact.js';
import { judgeFidelity } from './fidelity.js';
import { HitCaveats } from './hit-caveats.js';
import { groupResults } from './groups.js';
import type { SessionRecord } from './ledger.js';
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
  roundMs,
  type NodeResult,
  type RequestRow,
  type Result,
  type ViewerFigures,
} from './result.js';
import { timelineOf } from './timeline.js';
import { startupCurves, type RequestTally } from './viewer-figures.js';

export interface Findings {
  world: World;
  roles: Roles;
  engine: EngineName;
  faults: readonly FaultWindow[];
  measurements: Measurements;
  tallies: TalliesWithAccess;
  /** The requests that crossed a network; `replay` keeps none. */
  rows: RequestRow[];
  partial: boolean;
  error: string | null;
}

export function emptyTallies(world: World): TalliesWithAccess {
  const { scenario } = world;
  const leaves = scenario.nodes.filter((node) => specOf(node).position === 'leaf');
  return new TalliesWithAccess(
    scenario,
    leaves.map(({ name }) => name),
    scenario.run.delayedAfterMs,
    new HitCaveats(world),
  );
}

function nodeResult(node: NodeSpec, { roles, measurements, engine }: Findings): NodeResult {
  const { identities, restarts, counters, status } = measurements.node(node.name);
  const zeros = (roles.get(node.role)?.counters ?? []).map((counter) => [counter, 0] as const);
  const served = Object.entries(SERVED_COUNTERS);
  const isServed = (counter: string): boolean => served.some(([, name]) => name === counter);
  const servedBytes = Object.fromEntries(
    served.map(([key, name]) => [key, counters.get(name) ?? 0]),
  );
  return {
    role: node.role,
    parent: node.parent ?? null,
    ...(node.route && { route: node.route.kind, parents: node.route.members }),
    pid: null,
    ...identities.at(-1),
    pids: identities.flatMap((identity) => identity.pid ?? []),
    restarts,
    ...roles.get(node.role)?.facts?.(node),
    ...Object.fromEntries([...zeros, ...counters].filter(([counter]) => !isServed(counter))),
    ...(roles.get(node.role)?.countsServedBytes && {
      servedBytes: engine === 'replay' ? null : servedBytes,
    }),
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

export function buildResult(findings: Findings): Result {
  const { world, engine, measurements, tallies, rows } = findings;
  const { scenario } = world;
  const network = engine === 'replay' ? undefined : measurements;
  const endMs = measurements.elapsedMs;
  const sessions = [...measurements.ledger.sessions.values()];
  const figures = (
    tally: RequestTally,
    communities: string[],
    own: SessionRecord[],
  ): ViewerFigures => {
    const drops = communities.map((name) => lastMileDropsOf(name, scenario, measurements));
    return tally.figures(network && { sessions: own, endMs, lastMileDrops: sum(drops) });
  };
  const byAccess = tallies.figuresByAccess(sessions, (tally, own) => figures(tally, [], own));
  const nodes = scenario.nodes.map((node) => [node.name, nodeResult(node, findings)] as const);
  const replacements = scenario.nodes.map(
    ({ name }) => measurements.node(name).counters.get('segmentReplacements') ?? 0,
  );
  const originBytes = network ? frameBytes(talliesFromOrigins(scenario, network)) : null;
  const originShare =
    originBytes === null ? null : ratio(originBytes, bytesToViewers(scenario, measurements));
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
      ...figures(tallies.total(), [...tallies.byCommunity.keys()], sessions),
      segmentReplacements: sum(replacements),
      originBytes,
      originOffload: originShare === null ? null : 1 - originShare,
      ...roleTotals(findings.roles, { nodes: nodes.map(([, node]) => node), originBytes }),
    },
    communities: Object.fromEntries(
      [...tallies.byCommunity].map(([name, tally]) => [
        name,
        figures(
          tally,
          [name],
          sessions.filter((session) => session.community === name),
        ),
      ]),
    ),
    ...(byAccess && { byAccess }),
    nodes: Object.fromEntries(nodes),
    links: linkResults(scenario, network),
    startupCurvesMs: network ? startupCurves(rows) : null,
    timelineStepMs: world.timelineStepMs,
    timeline: network ? timelineOf(world, network, rows) : null,
    faults: faultResults(world, findings.faults, measurements),
    slowestStarts: network ? network.ledger.slowestStarts(endMs) : null,
    viewerTracks: network ? network.ledger.playbacks.tracks(endMs) : null,
    fidelity: network
      ? judgeFidelity(scenario, network)
      : { verdict: 'valid', latenessMs: null, excusedShare: null, reasons: [] },
    caveats: network
      ? tallies.caveats.ofNetwork(network.ledger, endMs)
      : tallies.caveats.ofReplay(),
    expect: [],
  };
  if (scenario.nodes.some(({ group }) => group !== undefined)) {
    const countersOf = ({ name, role }: NodeSpec): string[] => [
      ...(findings.roles.get(role)?.counters ?? []),
      ...measurements.node(name).counters.keys(),
    ];
    result.groups = groupResults(scenario.nodes, result, countersOf, (names) =>
      figures(
        tallies.total(names),
        names,
        sessions.filter(({ community }) => names.includes(community ?? '')),
      ),
    );
  }
  result.expect = scenario.expect.map((expectation) => evaluate(expectation, result));
  return result;
}
