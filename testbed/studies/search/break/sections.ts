// The parts of the report of `break`.
import { basename } from 'node:path';
import { formatDuration } from '../../../../topology/format.js';
import type { Panel } from '../../../report/charts/chart.js';
import { figure } from '../../../report/charts/figures.js';
import { markup, type Markup } from '../../../report/charts/markup.js';
import { section } from '../../../report/charts/page.js';
import { topologyFigure } from '../../../report/topology.js';
import { networkOf } from '../../../report/network.js';
import { titleOf as titleOfFigure } from '../../../results/figures.js';
import { FINDINGS_FOLDER, type BreakAnswer, type Finding, type Progress } from './answer.js';
import { strainOf } from './reach.js';
import { factsOf, targetOf, titleOf } from './wording.js';

const CLOSE_CALLS_SHOWN = 10;

function findingItem(finding: Finding): Markup {
  const commands = [finding, finding.staysDown].map(
    (one) =>
      one !== null &&
      (one === finding || one.scenario !== finding.scenario) &&
      markup`<dd><code>streambed run ${FINDINGS_FOLDER}/${basename(one.scenario!)} --engine sim</code></dd>`,
  );
  const facts = factsOf(finding).map(([label, text]) => markup`<dt>${label}</dt><dd>${text}</dd>`);
  return markup`<li><b>${titleOf(finding)}</b><dl>${facts}<dt>Repeat it</dt>${commands}</dl></li>`;
}

function findingsSection({ findings }: BreakAnswer): Markup {
  return section(
    'Findings',
    'Fewer faults come first. Among those, one that leaves the system down, then one that a plain kill or cut shows, then the ' +
      'shorter. A finding that breaks under half of the other seeds comes last.',
    figure('', 'full', markup`<ol class="findings">${findings.map(findingItem)}</ol>`),
  );
}

function weakSpotsSection({ healthy, likeness }: Progress, { findings }: BreakAnswer): Markup {
  const faults = findings.flatMap(({ faults: own }, index) =>
    own
      .map(targetOf)
      .flatMap((target) => [target, ...likeness.nodesLike(target)])
      .map((target) => ({ kind: `#${index + 1}`, target })),
  );
  return section(
    findings.length > 0 ? 'Weak spots' : 'Topology',
    'The numbers in red are those of the findings. The loads are those of the scenario as it is.',
    topologyFigure(networkOf({ ...healthy!, faults })),
  );
}

function closeCalls({ plan, attempts, healthy, held }: Progress): Panel {
  const { scenario } = plan.sample.world;
  const rows = held
    .map((trial) => ({ trial, strain: strainOf(scenario, healthy!, trial.result!) }))
    .filter(({ strain }) => strain > 0)
    .sort((a, b) => b.strain - a.strain)
    .slice(0, CLOSE_CALLS_SHOWN)
    .map(({ trial }) => [titleOf({ faults: attempts.faultsOf(trial) }), trial.result!] as const);
  const columns = ['Faults', ...scenario.expect.map(({ path }) => titleOfFigure(path.join('.')))];
  const cells = [...rows, ['None', healthy!] as const].map(([title, { expect }]) => [
    title,
    ...expect.map(({ measured }) => (typeof measured === 'boolean' ? String(measured) : measured)),
  ]);
  return {
    title: 'Close calls',
    caption: `The conditions held under these faults of ${formatDuration(plan.longestMs)}, with the least room to spare.`,
    figures: rows.length > 0 ? [{ kind: 'table', title: '', columns, rows: cells }] : [],
  };
}

export function sectionsOf(progress: Progress, answer: BreakAnswer): (Panel | Markup)[] {
  const items = answer.notTried.map((text) => markup`<li>${text}</li>`);
  const notTried = section('Not tried', '', figure('', 'full', markup`<ul>${items}</ul>`));
  if (!progress.healthy) return [notTried];
  return [
    ...(answer.findings.length > 0 ? [findingsSection(answer)] : []),
    weakSpotsSection(progress, answer),
    ...[closeCalls(progress)].filter(({ figures }) => figures.length > 0),
    notTried,
  ];
}
