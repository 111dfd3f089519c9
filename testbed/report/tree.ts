// Draws the network from the origin on the left to the viewers on the right.
import { sum } from '../../model/statistics.js';
import { markup, type Markup } from './charts/markup.js';
import { shortened } from './charts/style.js';
import {
  classOf,
  delayText,
  loadText,
  wireText,
  type Network,
  type TreeNode,
  type Wire,
} from './network.js';
import { nameOfLink } from './wording.js';

const WIDTH_PX = 1030;
const BOX = { widthPx: 140, heightPx: 46, characters: 19 };
const ROW_PX = 62;
const MAX_COLUMN_PX = 380;
/** Beyond these the tree has no room for its labels. */
const MAX_DRAWN = { columns: 5, nodes: 100, sideWires: 120 };

interface Place {
  column: number;
  x: number;
  y: number;
}

/** The column in which all viewers stand. */
function lastColumnOf({ nodes }: Network): number {
  return Math.max(1, ...nodes.map(({ depth, hasViewers }) => (hasViewers ? depth : depth + 1)));
}

/** Each leaf has a row, and a parent stands level with the middle of its children. */
function placesOf(network: Network): Map<string, Place> {
  const lastColumn = lastColumnOf(network);
  const columnPx = Math.min(MAX_COLUMN_PX, (WIDTH_PX - BOX.widthPx - 2) / lastColumn);
  const leftPx = (WIDTH_PX - BOX.widthPx - columnPx * lastColumn) / 2;
  const places = new Map<string, Place>();
  let rows = 0;
  const visit = ({ name, depth, hasViewers, children }: TreeNode): number => {
    const y =
      children.length > 0 ? sum(children.map(visit)) / children.length : (rows++ + 0.5) * ROW_PX;
    const column = hasViewers ? lastColumn : depth;
    places.set(name, { column, x: leftPx + column * columnPx, y });
    return y;
  };
  network.roots.forEach(visit);
  return places;
}

/** A link turns early, so that its last stretch, at `y`, is level and has room for a label. */
function levelPath(left: Place, toX: number, y: number): string {
  const fromX = left.x + BOX.widthPx;
  const turnPx = Math.max(16, Math.min(120, toX - fromX - 112));
  const midX = fromX + turnPx / 2;
  return `M${fromX},${left.y}C${midX},${left.y} ${midX},${y} ${fromX + turnPx},${y}H${toX}`;
}

/** A link beside the tree keeps clear of the labels, which are level with the middle of a box. */
function sidePath(left: Place, right: Place): string {
  const fromX = left.x + BOX.widthPx;
  const down = Math.sign(right.y - left.y) || 1;
  const fromY = left.y + down * 12;
  if (left.column === right.column) {
    const bulgeX = fromX + Math.min(46, 12 + Math.abs(left.y - right.y) / 5);
    const toY = right.y - down * 12;
    return `M${fromX},${fromY}C${bulgeX},${fromY} ${bulgeX},${toY} ${fromX},${toY}`;
  }
  if (right.column === left.column + 1) {
    const [overX, edgeY] = [right.x + 24, right.y - (down * BOX.heightPx) / 2];
    return `M${fromX},${fromY}Q${overX},${fromY} ${overX},${edgeY}`;
  }
  const gutterY = right.y + (down * ROW_PX) / 2;
  return `${levelPath(left, right.x + 8, gutterY)}q16,0 16,${-down * 12}`;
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
  const path = isSide ? sidePath(left, right) : levelPath(left, right.x, right.y);
  const target = nameOfLink(wire.ends);
  const labels = markup`<text x="${right.x - 8}" y="${right.y - 8}">${loadText(wire)}</text>
    <text class="faint" x="${right.x - 8}" y="${right.y + 16}">${delayText(wire)}</text>`;
  return markup`<g class="wire ${classOf(wire)}${isSide && ' side'}" data-target="${target}">
    <title>${target}: ${wireText(wire)}</title>
    <path d="${path}" stroke-width="${widthPx}"/>${!isSide && labels}</g>`;
}

function drawNode({ name, role, gauge, faults }: TreeNode, { x, y }: Place): Markup {
  const { widthPx, heightPx, characters } = BOX;
  const innerPx = widthPx - 20;
  const hasRoomForRole = 1.5 * name.length + role.length < characters;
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

/** Undefined if the network is too large to be drawn. */
export function drawTree(network: Network): Markup | undefined {
  if (network.nodes.length > MAX_DRAWN.nodes || lastColumnOf(network) >= MAX_DRAWN.columns)
    return undefined;
  const places = placesOf(network);
  const isPlaced = ({ ends }: Wire): boolean => ends.every((end) => places.has(end));
  const sideWires = network.sideWires.filter(isPlaced).slice(-MAX_DRAWN.sideWires);
  const uplinks = network.nodes.flatMap(({ uplink }) => uplink ?? []);
  const maxMbps = Math.max(...[...uplinks, ...sideWires].map(({ mbps }) => mbps ?? 0));
  const heightPx = Math.max(0, ...[...places.values()].map(({ y }) => y)) + ROW_PX / 2;
  return markup`<svg class="topology" viewBox="0 -6 ${WIDTH_PX} ${heightPx + 12}">
    ${sideWires.map((wire) => drawWire(wire, places, maxMbps, true))}
    ${uplinks.map((wire) => drawWire(wire, places, maxMbps, false))}
    ${network.nodes.map((node) => drawNode(node, places.get(node.name)!))}
    </svg>`;
}
