import { Histogram } from '../../model/histogram.js';
import { formatDuration } from '../../topology/format.js';
import type { Scenario } from '../../topology/scenario.js';
import { judgeHosts } from './host-findings.js';
import type { Measurements } from './measurements.js';
import { overloadRemedy } from './remedy.js';
import { roundMs, type Fidelity } from './result.js';

/** A node may lose this share of the run's time before its links count as below their rate. */
const SLIP_ALLOWED = 0.02;

/** Whether the run kept to its emulated times well enough for its figures to be trusted. */
export function judgeFidelity(scenario: Scenario, measured: Measurements): Fidelity {
  const { run, nodes } = scenario;
  const lateness = new Histogram();
  for (const { name } of nodes) lateness.merge(measured.node(name).lateness.toData());
  const p99 = lateness.quantile(0.99);
  const reasons: string[] = [];
  if (p99 > run.toleranceMs) {
    const [worst] = nodes
      .map(({ name }) => ({ name, p99: measured.node(name).lateness.quantile(0.99) }))
      .sort((a, b) => b.p99 - a.p99);
    reasons.push(
      `Frames were ${formatDuration(p99)} late at p99, over the tolerance of ` +
        `${formatDuration(run.toleranceMs)}, and latest at ${worst!.name} ` +
        `(${formatDuration(worst!.p99)}). ${overloadRemedy(run)}`,
    );
  }
  for (const { name } of nodes) {
    const { slippedMs } = measured.node(name);
    if (slippedMs <= SLIP_ALLOWED * measured.elapsedMs) continue;
    reasons.push(
      `${name} fell ${formatDuration(slippedMs)} behind, so its links could not keep their rate. ` +
        overloadRemedy(run),
    );
  }
  const { hosts, reasons: ofHosts } = judgeHosts(scenario, measured.hosts, p99);
  reasons.push(...ofHosts, ...measured.timingWarnings);
  return {
    verdict: reasons.length > 0 ? 'invalid' : 'valid',
    latenessMs: {
      p50: roundMs(lateness.quantile(0.5)),
      p99: roundMs(p99),
      max: roundMs(lateness.max),
    },
    reasons,
    ...(hosts && { hosts }),
  };
}
