import { ratio, sum } from '../../../model/statistics.js';
import type { JournalFigures, PlanFigures } from '../../../services/roles/cluster/journal.js';
import { formatBytes, formatCount, toMbps } from '../../../topology/format.js';
import { numberAt } from '../../results/figures.js';
import type { NodeResult, Result } from '../../results/result.js';
import type { Chart, Panel, Series, Table } from '../charts/chart.js';
import { timeUnitOf } from '../wording.js';

/** A run that broke early may lack any of the role's figures. */
type CoordinatorResult = NodeResult & Partial<JournalFigures>;

function sentMbps({ links, measuredMs }: Result, member: string, traffic: string): number | null {
  const own = links.filter(({ from }) => from === member);
  if (own.some(({ bytesByTraffic }) => bytesByTraffic === null)) return null;
  const bytes = sum(own.map(({ bytesByTraffic }) => bytesByTraffic?.[traffic] ?? 0));
  return toMbps(ratio(bytes, measuredMs) ?? 0);
}

function memberTable(result: Result, node: CoordinatorResult, members: string[]): Table {
  const rows = members.map((name) => {
    const member = result.nodes[name]!;
    const used = ratio(numberAt(member, 'usedBytes') ?? 0, numberAt(member, 'capacityBytes') ?? 0);
    return [
      name,
      numberAt(member, 'objects'),
      used === null ? null : 100 * used,
      node.placement?.[name]?.plannedMbps ?? null,
      sentMbps(result, name, 'video'),
      sentMbps(result, name, 'copy'),
      numberAt(member, 'copies'),
    ];
  });
  const rates = ['Last plan (Mbps)', 'Video sent (Mbps)', 'Copies sent (Mbps)'];
  const columns = ['Member', 'Objects', 'Space used (%)', ...rates, 'Copies taken in'];
  return { kind: 'table', title: 'Members', columns, rows };
}

function placementChart({ hottestVideos = [] }: CoordinatorResult, members: string[]): Chart {
  return {
    kind: 'stacked-bars',
    title: 'Where the last plan put the most wanted videos',
    x: { label: 'Video, the most wanted first' },
    y: { label: 'Objects' },
    series: members.map((name) => ({
      name,
      points: hottestVideos.map(({ video, objects }) => ({
        x: String(video),
        y: Object.hasOwn(objects, name) ? objects[name]! : 0,
      })),
    })),
  };
}

function routeTable(node: NodeResult): Table {
  const counters = {
    'Sent by a member': 'objectsFromMembers',
    'Not in the cluster': 'objectsMissed',
    'Held, but no bandwidth left': 'objectsTurnedAway',
    'Changes of object': 'objectChanges',
    'Changes of member': 'memberChanges',
  };
  return {
    kind: 'table',
    title: 'Objects that viewers asked for',
    columns: ['', 'Count'],
    rows: Object.entries(counters).map(([label, key]) => [label, numberAt(node, key)]),
  };
}

function planCharts(plans: PlanFigures[]): Chart[] {
  const [unit, unitMs] = timeUnitOf(plans.at(-1)!.atMs);
  const series = (name: string, yOf: (plan: PlanFigures) => number): Series => ({
    name,
    points: plans.map((plan) => ({ x: plan.atMs / unitMs, y: yOf(plan) })),
  });
  const chart = (title: string, label: string, ...lines: Series[]): Chart => {
    return { kind: 'lines', title, x: { label: `Time (${unit})` }, y: { label }, series: lines };
  };
  return [
    chart(
      'Copies in each plan',
      'Objects',
      series('planned', (plan) => plan.copies),
      series('lower bound', (plan) => plan.leastCopies),
    ),
    chart(
      'Demand that each plan meets',
      'Bandwidth (Mbps)',
      series('planned', (plan) => plan.servedMbps),
      series('upper bound', (plan) => plan.boundMbps),
    ),
  ];
}

function panelsOf(result: Result, name: string, node: CoordinatorResult): Panel[] {
  const members = Object.entries(result.nodes)
    .filter(([, { role, parent }]) => role === 'member' && parent === name)
    .map(([member]) => member);
  const placement: Panel = {
    title: `Cluster ${name}: placement`,
    caption:
      'A good placement spreads the most wanted videos over the members, so that none runs out ' +
      'of bandwidth while another has some to spare. What was sent is a mean over the run.',
    figures: [
      memberTable(result, node, members),
      ...(node.hottestVideos?.length ? [placementChart(node, members)] : []),
      ...(result.engine === 'replay' ? [] : [routeTable(node)]),
    ],
  };
  if (!node.plans?.length) return [placement];
  const count = (key: string): number => numberAt(node, key) ?? 0;
  const reconfiguration: Panel = {
    title: `Cluster ${name}: reconfiguration`,
    caption:
      `Rounds: ${formatCount(count('rounds'))}. Copies: ${formatCount(count('copies'))}, ` +
      `${formatBytes(count('copiedBytes'))} in all. No method can meet a plan's target with ` +
      'fewer copies than the lower bound, and no placement serves more than the upper bound. ' +
      'Where only one line shows, the plans meet their bound.',
    figures: planCharts(node.plans),
  };
  return [placement, reconfiguration];
}

export const clusterPanels = (result: Result): Panel[] =>
  Object.entries(result.nodes).flatMap(([name, node]) =>
    node.role === 'coordinator' ? panelsOf(result, name, node) : [],
  );
