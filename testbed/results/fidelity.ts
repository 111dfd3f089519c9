import { Histogram } from '../../model/histogram.js';
import { ratio, sum } from '../../model/statistics.js';
import { formatCount, formatDuration, formatShare } from '../../topology/format.js';
import type { Scenario } from '../../topology/scenario.js';
import { judgeHosts } from './host-findings.js';
import type { Measurements, NodeMeasurements } from './measurements.js';
import { blameOwnWork, isLate, startupErrorOf, timingOf } from './node-timing.js';
import { overloadRemedy, ownWorkRemedy } from './remedy.js';
import type { Fidelity, StartupError } from './result.js';
import { roundMs } from './values.js';

/** A node may lose this share of the run's time before its links count as below their rate. */
const SLIP_ALLOWED = 0.02;
/** Beyond this share of excused deliveries, the rest say too little about the run. */
const EXCUSED_ALLOWED = 0.5;
const LATE_NODES_NAMED = 3;

type Nodes = [name: string, measured: NodeMeasurements][];

/** Over all nodes, or else at single ones, which busier nodes would hide. */
function latenessFindings(nodes: Nodes, pooledP99Ms: number, toleranceMs: number): string[] {
  const tolerance = formatDuration(toleranceMs);
  const latestFirst = nodes
    .map(([name, node]) => ({ name, node, p99: node.lateness.quantile(0.99) }))
    .sort((a, b) => b.p99 - a.p99);
  const late = latestFirst.filter(({ node }) => isLate(node, toleranceMs));
  const ofNodes = late
    .slice(0, LATE_NODES_NAMED)
    .map(
      ({ name, node: { lateness }, p99 }) =>
        `${name} got ${formatCount(lateness.countAbove(toleranceMs))} of its ` +
        `${formatCount(lateness.count)} messages over ${tolerance} late (${formatDuration(p99)} at p99).`,
    );
  if (late.length > ofNodes.length) ofNodes.push(`In all, ${late.length} nodes were late.`);
  if (pooledP99Ms > toleranceMs) {
    const worst = latestFirst[0]!;
    ofNodes.unshift(
      `Frames were ${formatDuration(pooledP99Ms)} late at p99, over the tolerance of ` +
        `${tolerance}, and latest at ${worst.name} (${formatDuration(worst.p99)}).`,
    );
  }
  return ofNodes.length > 0 ? [ofNodes.join(' ')] : [];
}

function slipFindings(nodes: Nodes, elapsedMs: number): string[] {
  return nodes
    .filter(([, { slippedMs }]) => slippedMs > SLIP_ALLOWED * elapsedMs)
    .map(
      ([name, { slippedMs }]) =>
        `${name} fell ${formatDuration(slippedMs)} behind, so its links could not keep their rate.`,
    );
}

/** Nodes whose own work was slow come first, and then the machine is not blamed. */
function timingReasons(
  { run }: Scenario,
  nodes: Nodes,
  pooledP99Ms: number,
  elapsedMs: number,
): string[] {
  const findings = [
    ...latenessFindings(nodes, pooledP99Ms, run.toleranceMs),
    ...slipFindings(nodes, elapsedMs),
  ];
  const lateRunMs = findings.length > 0 ? elapsedMs : undefined;
  const blames = nodes.flatMap(([name, node]) => blameOwnWork(name, node, lateRunMs) ?? []);
  if (blames.length === 0) return findings.map((finding) => `${finding} ${overloadRemedy(run)}`);
  return [...blames.map((blame) => `${blame} ${ownWorkRemedy(run)}`), ...findings];
}

function excuseReasons(excusedShare: number): string[] {
  if (excusedShare <= EXCUSED_ALLOWED) return [];
  return [
    `${formatShare(excusedShare)} of the messages were late, and excused only because a kill or ` +
      'a pause was near. Space the faults out, or use --engine sim.',
  ];
}

function describeStartupError({ p50, p99, max }: StartupError): string {
  return (
    `Lateness can have lengthened start-up delays by about ${formatDuration(p50)} at the median, ` +
    `${formatDuration(p99)} at p99 and ${formatDuration(max)} at most, or more where it caused a timeout.`
  );
}

/** Whether the run kept to its emulated times well enough for its figures to be trusted. */
export function judgeFidelity(scenario: Scenario, measured: Measurements): Fidelity {
  const nodes: Nodes = scenario.nodes.map(({ name }) => [name, measured.node(name)]);
  const lateness = new Histogram();
  for (const [, node] of nodes) lateness.merge(node.lateness.toData());
  const p99 = lateness.quantile(0.99);
  const excused = sum(nodes.map(([, node]) => node.excused.count));
  const excusedShare = ratio(excused, excused + lateness.count) ?? 0;
  const { hosts, reasons: ofHosts } = judgeHosts(scenario, measured.hosts, p99);
  const reasons = [
    ...timingReasons(scenario, nodes, p99, measured.elapsedMs),
    ...excuseReasons(excusedShare),
    ...ofHosts,
    ...measured.timingWarnings,
  ];
  const isValid = reasons.length === 0;
  const startupErrorMs = isValid ? undefined : startupErrorOf(scenario, measured);
  if (startupErrorMs?.max) reasons.push(describeStartupError(startupErrorMs));
  return {
    verdict: isValid ? 'valid' : 'invalid',
    latenessMs: {
      p50: roundMs(lateness.quantile(0.5)),
      p99: roundMs(p99),
      max: roundMs(lateness.max),
    },
    excusedShare,
    reasons,
    ...(startupErrorMs && { startupErrorMs }),
    nodes: Object.fromEntries(
      nodes.map(([name, node]) => [name, timingOf(node, scenario.run.toleranceMs)]),
    ),
    ...(hosts && { hosts }),
  };
}
