import { formatCount } from '../../topology/format.js';
import type { Result } from '../results/result.js';
import { figure } from './charts/figures.js';
import { markup, type Content, type Markup } from './charts/markup.js';
import { section } from './charts/page.js';
import { classOf, networkOf, wireText, type Network } from './network.js';
import { drawTree } from './tree.js';
import { nameOfLink } from './wording.js';

const MAX_OUTLINED = 200;
const MAX_SIDE_LINKS_LISTED = 6;

/** The tree as an indented list, which fits any window. */
function outline({ nodes }: Network): Markup {
  const items = nodes
    .slice(0, MAX_OUTLINED)
    .map(({ name, role, count, depth, gauge, faults, uplink, route }) => {
      const parents = route && `${route.parents.join(', ')} · `;
      const wire =
        uplink && markup`<small class="${classOf(uplink)}">↑ ${parents}${wireText(uplink)}</small>`;
      return markup`<li style="margin-left:${14 * Math.min(depth, 8)}px" data-target="${name}">
      <span><b>${name}${count > 1 && ` ×${count}`}</b> <small>${role}</small> <em>${faults.join(', ')}</em></span>
      <span>${gauge?.text}</span>${wire}</li>`;
    });
  const more = nodes.length - items.length;
  return markup`<ul class="outline">${items}</ul>
    ${more > 0 && markup`<p class="note">… and ${formatCount(more)} more nodes.</p>`}`;
}

/** The outline has no place for these, and the drawing none for those between siblings. */
function sideList({ sideWires }: Network): Content {
  const used = sideWires.filter(({ mbps, faults }) => (mbps ?? 0) > 0 || faults.length > 0);
  const items = used
    .slice(-MAX_SIDE_LINKS_LISTED)
    .reverse()
    .map(
      (wire) => markup`<li data-target="${nameOfLink(wire.ends)}"><b>${wire.ends.join(' → ')}</b>
      <small class="${classOf(wire)}">${wireText(wire)}</small></li>`,
    );
  const title =
    used.length > items.length ? 'The busiest links beside the tree' : 'Links beside the tree';
  return (
    items.length > 0 && markup`<p class="note">${title}</p><ul class="side-links">${items}</ul>`
  );
}

export function topologyFigure(network: Network): Markup {
  const tree = drawTree(network);
  const body = [
    tree
      ? markup`<div class="wide">${tree}</div><div class="narrow">${outline(network)}</div>`
      : outline(network),
    sideList(network),
  ];
  return figure('', 'full', body);
}

/** `loadPeriod` says what the links' `meanMbps` is the mean of. */
export function topologySection(result: Result, loadPeriod = 'the run'): Markup {
  const network = networkOf(result);
  const caption =
    result.timeline === null
      ? 'Links show their one-way latency, and caches how full they were at the end.'
      : `Links show mean load over ${loadPeriod}, share of capacity and latency. ` +
        '“Saved” is video that a node sent without fetching it.';
  const ofStacks = network.nodes.some(({ count }) => count > 1)
    ? ' A stack is several nodes. Its links show their total load, with the share of the fullest and the latency of the slowest.'
    : '';
  const ofRoutes = network.nodes.some(({ route }) => route)
    ? ' The links of a route share one label: their total load, and the share of the fullest.'
    : '';
  return section('Topology', caption + ofStacks + ofRoutes, topologyFigure(network));
}
