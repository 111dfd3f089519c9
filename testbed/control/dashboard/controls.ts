import { objectionToFault } from '../../../topology/check-references.js';
import {
  describeFault,
  groupWindows,
  SERVER_FAULT_KINDS,
} from '../../../topology/fault-schedule.js';
import type { FaultEffect } from '../../../topology/faults.js';
import { formatDuration } from '../../../topology/format.js';
import { BROKER } from '../../../topology/scenario.js';
import { groupsOf } from '../../../topology/selectors.js';
import { objectionOfEngine, type Experiment } from '../../engines/experiment.js';
import type { Run } from '../../engines/run.js';
import { markup, type Content, type Markup } from '../../report/charts/markup.js';
import { nameOfLink } from '../../report/wording.js';

type Kind = FaultEffect['kind'];

const NODE_KINDS = ['kill', 'pause', 'flush', ...SERVER_FAULT_KINDS, 'surge', 'steer'] as const;
const LINK_KINDS = ['cut', 'degrade'] as const;

/** Each is a key of a fault, as a scenario has it. */
const FIELDS: { key: string; label: string; kinds: Kind[]; value?: string; hint?: string }[] = [
  {
    key: 'for',
    label: 'For',
    kinds: ['kill', 'pause', ...SERVER_FAULT_KINDS, 'surge', 'steer', ...LINK_KINDS],
    hint: 'until mended',
  },
  { key: 'status', label: 'Status', kinds: ['error'], value: '503' },
  { key: 'share', label: 'Share', kinds: ['error', 'hang', 'slow'], hint: 'all requests' },
  { key: 'by', label: 'Slower by', kinds: ['slow'], value: '2s' },
  { key: 'to', label: 'Steer to', kinds: ['steer'], hint: 'a=20%,b=80%' },
  { key: 'factor', label: 'Surge factor', kinds: ['surge'], value: '4' },
  { key: 'latency', label: 'Latency', kinds: ['degrade'], value: '200ms', hint: 'unchanged' },
  { key: 'bandwidth', label: 'Bandwidth', kinds: ['degrade'], hint: 'unchanged' },
  { key: 'loss', label: 'Loss', kinds: ['degrade'], hint: 'unchanged' },
];

/** A group can take what its first member can. */
function nodeOption(experiment: Experiment, name: string, node = name): Content {
  const kinds = NODE_KINDS.filter((kind) => {
    const effect = { kind, node, factor: 1, to: {} };
    return !(
      objectionToFault(experiment.world.scenario, effect) ?? objectionOfEngine(experiment, effect)
    );
  });
  return kinds.length > 0 && markup`<option data-kinds="${kinds.join(' ')}">${name}</option>`;
}

/** client.js shows the fields and buttons whose `data-kinds` suit the chosen target. */
export function faultForm(experiment: Experiment): Markup {
  const { nodes, links } = experiment.world.scenario;
  const nodeOptions = [...nodes.map(({ name }) => name), BROKER].map((name) =>
    nodeOption(experiment, name),
  );
  const groupOptions = [...groupsOf(nodes)].map(([name, [first]]) =>
    nodeOption(experiment, name, first!.name),
  );
  const linkOptions = links.map(
    ({ between }) =>
      markup`<option data-kinds="${LINK_KINDS.join(' ')}">${nameOfLink(between)}</option>`,
  );
  const fields = FIELDS.map(
    ({ key, label, kinds, value, hint }) => markup`<label data-kinds="${kinds.join(' ')}">${label}
      <input name="${key}" value="${value}" placeholder="${hint}" autocomplete="off"></label>`,
  );
  const buttons = [...NODE_KINDS, ...LINK_KINDS].map(
    (kind) => markup`<button type="button" data-kinds="${kind}" value="${kind}">${kind}</button>`,
  );
  return markup`<fieldset id="controls" disabled>
    <label>Target <select id="target">
      <optgroup label="Nodes">${groupOptions}${nodeOptions}</optgroup><optgroup label="Links">${linkOptions}</optgroup>
    </select></label>${fields}${buttons}
    </fieldset>`;
}

export function faultsInForce(run: Run): Content {
  const faults = groupWindows(run.openFaults());
  if (faults.length === 0) return markup`<li class="none">No fault is in force.</li>`;
  return faults.map((windows) => {
    const { id, atMs, endMs } = windows[0]!;
    const name = describeFault(run.experiment.world.scenario.nodes, windows);
    const until = endMs === Infinity ? '' : ` until ${formatDuration(endMs)}`;
    const action = run.isMadeByHand(id)
      ? markup`<button type="button" data-mend="${id}">mend</button>`
      : markup`<small>(scheduled)</small>`;
    return markup`<li><b>${name}</b> from ${formatDuration(atMs)}${until} ${action}</li>`;
  });
}
