// Draws the network as a tree from the origin to the viewers, and as an outline where that cannot fit.
import { sum } from '../../model/statistics.js';
import { formatCount, formatDuration } from '../../topology/format.js';
import { figure } from '../charts/figures.js';
import { markup, type Markup } from '../charts/markup.js';
import { section } from '../charts/page.js';
import { shortened } from '../charts/style.js';
import type { Result } from '../results/result.js';
import { networkOf, type Network, type TreeNode, type Wire } from './network.js';
import { formatMbps } from './wording.js';

const WIDTH_PX = 1030;
const BOX = { widthPx: 140, heightPx: 46, characters: 19 };
const ROW_PX = 62;
const MAX_COLUMN_PX = 380;
/** Beyond these the tree has no room for its labels. */
const MAX_DRAWN = { depth: 4, nodes: 100, sideWires: 120 };
const MAX_OUTLINED = 200;
const LOAD = { busy: 0.6, full: 0.85 };

interface Place {
  x: number;
  y: number;
}

function classOf({ load, faults }: Wire): string {
  if (faults.length > 0) return 'struck';
  if (load === null) return 'idle';
  return load >= LOAD.full ? 'saturated' : load >= LOAD.busy ? 'busy' : 'light';
}

function loadText({ mbps, load }: Wire): string {
  return mbps === null ? '' : `${formatMbps(mbps)} · ${Math.round(100 * (load ?? 0))}%`;
}

function delayText({ latencyMs, faults }: Wire): string {
  return [formatDuration(latencyMs), ...faults].join(' · ');
}

/** Each leaf has a row, and a parent stands level with the middle of its children. */
function placesOf({ roots }: Network, maxDepth: number): Map<string, Place> {
  const columnPx = Math.min(MAX_COLUMN_PX, (WIDTH_PX - BOX.widthPx - 2) / Math.max(1, maxDepth));
  const leftPx = (WIDTH_PX - BOX.widthPx - columnPx * maxDepth) / 2;
  const places = new Map<string, Place>();
  let rows = 0;
  const visit = ({ name, depth, children }: TreeNode): number => {
    const y =
      children.length > 0 ? sum(children.map(visit)) / children.length : (rows++ + 0.5) * ROW_PX;
    places.set(name, { x: leftPx + depth * columnPx, y });
    return y;
  };
  roots.forEach(visit);
  return places;
}

/** A link turns early, so that its last stretch is level and has room for a label. */
function pathOf(left: Place, right: Place): string {
  const fromX = left.x + BOX.widthPx;
  if (left.x === right.x) {
    const bulgeX = fromX + Math.min(46, 12 + Math.abs(left.y - right.y) / 5);
    const inset = Math.sign(right.y - left.y) * 12;
    const [fromY, toY] = [left.y + inset, right.y - inset];
    return `M${fromX},${fromY}C${bulgeX},${fromY} ${bulgeX},${toY} ${fromX},${toY}`;
  }
  const turnPx = Math.max(16, Math.min(120, right.x - fromX - 112));
  const midX = fromX + turnPx / 2;
  return `M${fromX},${left.y}C${midX},${left.y} ${midX},${right.y} ${fromX + turnPx},${right.y}H${right.x}`;
}

/** A link beside the tree runs straight to the edge of a box, clear of the labels at its middle. */
function sidePathOf(left: Place, right: Place): string {
  if (left.x === right.x) return pathOf(left, right);
  const inset = Math.sign(right.y - left.y) * (BOX.heightPx / 2 - 2);
  return `M${left.x + BOX.widthPx},${left.y + inset / 2}L${right.x + 2},${right.y - inset}`;
}

function drawWire(
  wire: Wire,
  places: Map<string, Place>,
  maxMbps: number,
  isSide: boolean,
): Markup {
  const [left, right] = wire.ends.map((end) => places.get(end)!).sort((a, b) => a.x - b.x) as [
    Place,
    Place,
  ];
  const widthPx = 1.25 + 5 * Math.sqrt((wire.mbps ?? 0) / (maxMbps || 1));
  const path = isSide ? sidePathOf(left, right) : pathOf(left, right);
  const target = wire.ends.toSorted().join(' – ');
  const labels = markup`<text x="${right.x - 8}" y="${right.y - 8}">${loadText(wire)}</text>
    <text class="faint" x="${right.x - 8}" y="${right.y + 16}">${delayText(wire)}</text>`;
  return markup`<g class="wire ${classOf(wire)}${isSide && ' side'}" data-target="${target}">
    <title>${target}: ${[loadText(wire), delayText(wire)].filter(Boolean).join(', ')}</title>
    <path d="${path}" stroke-width="${widthPx}"/>${!isSide && labels}</g>`;
}

function drawNode({ name, role, gauge, faults }: TreeNode, { x, y }: Place): Markup {
  const { widthPx, heightPx, characters } = BOX;
  const innerPx = widthPx - 20;
  const hasRoomForRole = 1.3 * name.length + role.length < characters;
  const detail = gauge
    ? markup`${hasRoomForRole && markup`<text class="faint" x="${widthPx - 10}" y="17" text-anchor="end">${role}</text>`}
      <text x="10" y="32">${gauge.text}</text>
      <rect class="track" x="10" y="37" width="${innerPx}" height="3"/>
      <rect class="gauge" x="10" y="37" width="${innerPx * Math.min(1, gauge.share)}" height="3"/>`
    : markup`<text class="faint" x="10" y="35">${shortened(role, characters)}</text>`;
  return markup`<g class="node${faults.length > 0 && ' struck'}" data-target="${name}"
      transform="translate(${x},${y - heightPx / 2})">
    <title>${name} (${role})</title>
    <rect class="box" width="${widthPx}" height="${heightPx}" rx="8"/>
    <text class="name" x="10" y="${gauge ? 17 : 20}">${shortened(name, 14)}</text>${detail}
    ${faults.length > 0 && markup`<text class="fault" x="8" y="-3">${faults.join(', ')}</text>`}
    </g>`;
}

function drawTree(network: Network, maxDepth: number): Markup {
  const places = placesOf(network, maxDepth);
  const isPlaced = ({ ends }: Wire): boolean => ends.every((end) => places.has(end));
  const sideWires = network.sideWires.filter(isPlaced).slice(-MAX_DRAWN.sideWires);
  const uplinks = network.nodes.flatMap(({ uplink }) => uplink ?? []);
  const maxMbps = Math.max(...[...uplinks, ...sideWires].map(({ mbps }) => mbps ?? 0));
  const heightPx = Math.max(0, ...[...places.values()].map(({ y }) => y)) + ROW_PX / 2;
  return markup`<svg class="topology" viewBox="0 -6 ${WIDTH_PX} ${heightPx + 6}">
    ${sideWires.map((wire) => drawWire(wire, places, maxMbps, true))}
    ${uplinks.map((wire) => drawWire(wire, places, maxMbps, false))}
    ${network.nodes.map((node) => drawNode(node, places.get(node.name)!))}
    </svg>`;
}

function outline({ nodes }: Network): Markup {
  const items = nodes.slice(0, MAX_OUTLINED).map(({ name, role, depth, gauge, faults, uplink }) => {
    const wire =
      uplink &&
      markup`<small class="${classOf(uplink)}">↑ ${[loadText(uplink), delayText(uplink)].filter(Boolean).join(' · ')}</small>`;
    return markup`<li style="margin-left:${14 * Math.min(depth, 8)}px" data-target="${name}">
      <span><b>${name}</b> <small>${role}</small> <em>${faults.join(', ')}</em></span>
      <span>${gauge?.text}</span>${wire}</li>`;
  });
  const more = nodes.length - items.length;
  return markup`<ul class="outline">${items}</ul>
    ${more > 0 && markup`<p class="note">… and ${formatCount(more)} more nodes.</p>`}`;
}

/** `loadPeriod` says what the links' `meanMbps` is the mean of. */
export function topologySection(result: Result, loadPeriod = 'the run'): Markup {
  const network = networkOf(result);
  const maxDepth = Math.max(0, ...network.nodes.map(({ depth }) => depth));
  const canDraw = maxDepth <= MAX_DRAWN.depth && network.nodes.length <= MAX_DRAWN.nodes;
  const body = canDraw
    ? markup`<div class="wide">${drawTree(network, maxDepth)}</div>
      <div class="narrow">${outline(network)}</div>`
    : outline(network);
  const caption =
    result.timeline === null
      ? 'Links show their one-way latency, and caches how full they were at the end.'
      : `Links show their mean load over ${loadPeriod}, its share of their capacity, and their ` +
        'latency. “Saved” is the share of the video that a node sent without having to fetch it.';
  return section('Topology', caption, figure('', 'full', body));
}
