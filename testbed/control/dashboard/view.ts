// The dashboard is drawn here, by the report's own code. The page only puts each part in its place.
import { conditionsUnder } from '../../../services/network/link-faults.js';
import { strikes } from '../../../topology/fault-schedule.js';
import { formatCount, formatDuration, toMbps } from '../../../topology/format.js';
import { BROKER, findLink } from '../../../topology/scenario.js';
import type { Experiment } from '../../engines/experiment.js';
import type { Run } from '../../engines/run.js';
import { markup, type Content } from '../../report/charts/markup.js';
import { htmlDocument, OFFLINE_POLICY, pageHeader } from '../../report/charts/page.js';
import { keyFigures, verdictBanner, verdictOf, type Verdict } from '../../report/headline.js';
import { serversSection } from '../../report/servers.js';
import { timelineSection } from '../../report/timeline.js';
import { topologySection } from '../../report/topology.js';
import { lossesOf } from '../../results/figures.js';
import { isInForce, type LinkResult, type Result } from '../../results/result.js';
import { faultForm, faultsInForce } from './controls.js';
import type { Watch } from './watch.js';

const POLICY = `${OFFLINE_POLICY}; script-src 'self'; connect-src 'self'`;
const TIMELINE_STEPS = 120;

export interface View {
  state: 'waiting' | 'measuring' | 'ended';
  /** HTML, by the id of the element that holds it. */
  parts: Record<string, string>;
}

function viewOf(state: View['state'], parts: Record<string, Content>): View {
  const sources = Object.entries(parts).map(([id, part]) => [id, markup`${part}`.source] as const);
  return { state, parts: Object.fromEntries(sources) };
}

function stateOf({ isUnderWay }: Run): View['state'] {
  return isUnderWay ? 'measuring' : 'waiting';
}

export function dashboardPage(experiment: Experiment): string {
  const { name, seed } = experiment.world.scenario;
  const body = markup`${pageHeader(name, `Live view of a run on the ${experiment.engine} engine with seed ${seed}`)}
    <p id="offline" class="verdict warn" hidden><strong>No connection</strong> The run may have been killed.</p>
    <div id="verdict"></div>
    <div id="figures"></div>
    <section id="faults">
      <h2>Break something</h2>
      <p class="caption">Choose a target here or in the topology. Times and rates take a unit, as in 5s or 2Mbps.</p>
      ${faultForm(experiment)}
      <p id="answer" role="status"></p>
      <ul id="in-force"></ul>
    </section>
    <div id="topology"></div>
    <div id="servers"></div>
    <div id="timeline"></div>
    <footer>For Prometheus: <a href="/metrics">/metrics</a></footer>
    <script type="module" src="/client.js"></script>`;
  const styleSheets = ['report/report.css', 'control/dashboard/dashboard.css'];
  return htmlDocument(name, body, { styleSheets, policy: POLICY });
}

/** A link with the latency and the capacity that it has now. */
function asDegraded(link: LinkResult, run: Run): LinkResult {
  const { from, to } = link;
  const base = findLink(run.experiment.world.scenario.links, from, to);
  if (!base) return link;
  const { latencyMs, bytesPerMs } = conditionsUnder(run.openFaults(), base, from, to);
  const capacityMbps = bytesPerMs === base.bytesPerMs ? link.capacityMbps : toMbps(bytesPerMs);
  return { ...link, latencyMs: link.latencyMs + latencyMs - base.latencyMs, capacityMbps };
}

function verdictSoFar(run: Run, result: Result): Verdict {
  const { phase, share } = run.progress;
  if (run.openFaults().some((fault) => strikes(fault, 'kill', BROKER))) {
    const detail =
      'The broker is down, so no node can report. The figures below stand still until it is back.';
    return { tone: 'warn', word: 'Cut off', detail };
  }
  if (phase !== 'measuring' && phase !== 'finishing') {
    return {
      tone: 'warn',
      word: 'Not yet measuring',
      detail: `The run is ${phase}: ${Math.floor(100 * share)}%.`,
    };
  }
  const { measuredMs, totals, fidelity } = result;
  const detail = `${formatCount(totals.requests)} requests in ${formatDuration(measuredMs)}. The timing is ${fidelity.verdict} so far.`;
  const word = phase === 'measuring' ? 'Running' : 'Finishing';
  const losses = lossesOf(totals);
  const tone = fidelity.verdict !== 'valid' ? 'bad' : losses === undefined ? 'good' : 'warn';
  return { tone, word, detail: `${detail} ${losses ?? ''}` };
}

export function liveView(run: Run, watch: Watch): View {
  const result = watch.snapshot();
  const { links, periodMs } = watch.recentLinks();
  const { measuredMs, timelineStepMs } = result;
  const faults = result.faults.filter((fault) => isInForce(fault, measuredMs));
  const timeline = (result.timeline ?? [])
    .filter(({ atMs }) => atMs + timelineStepMs <= measuredMs)
    .slice(-TIMELINE_STEPS);
  return viewOf(stateOf(run), {
    verdict: verdictBanner(verdictSoFar(run, result), { ...result, expect: [] }),
    figures: keyFigures(result),
    topology: topologySection(
      { ...result, links: links.map((link) => asDegraded(link, run)), faults },
      `the last ${formatDuration(Math.round(periodMs / 1000) * 1000 || periodMs)}`,
    ),
    servers: serversSection(result),
    timeline: timelineSection({ ...result, timeline }),
  });
}

/** The part that changes with every fault, and costs nothing to draw. */
export function faultsView(run: Run): View {
  return viewOf(stateOf(run), { 'in-force': faultsInForce(run) });
}

export function finalView(result: Result, folder: string): View {
  const verdict = verdictOf(result);
  const detail = `${verdict.detail}\nThe run has ended. Its report and results are in ${folder}`;
  return viewOf('ended', {
    verdict: verdictBanner({ ...verdict, detail }, result),
    figures: keyFigures(result),
    topology: topologySection(result),
    servers: serversSection(result),
    timeline: timelineSection(result),
  });
}
