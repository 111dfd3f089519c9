import {
  TranscodingGraph,
  downwardEdges,
  findCycle,
  type Edge,
} from '../../model/transcoding/graph.js';
import {
  renditionPolicies,
  type RenditionPolicy,
  type RenditionPolicyName,
} from '../../model/transcoding/policies.js';
import { valueAt } from '../expectations.js';
import {
  bytesPerMs,
  decimal,
  listOf,
  oneOf,
  readWith,
  section,
  whole,
  type BlockScale,
} from '../fields.js';
import { formatBandwidth, formatBytes, formatCount, formatShare } from '../format.js';
import { nodesOfRole, type NodeSpec, type Scenario } from '../scenario.js';
import { SHARE, SIZE, orBlocks, parseWithin } from '../units.js';
import type { CommunitySettings } from './community.js';
import { defineRole, type Complain } from './role-spec.js';

/** The cache keeps a few numbers for every version of every video. */
const MAX_TITLES = 1_000_000;

export interface TranscoderSettings {
  policy: RenditionPolicyName;
  capacity: { bytes: number } | { shareOfOriginals: number };
  transcodeBytesPerMs: number;
  workers: number;
  /** Absent for the paper's graph. */
  edges?: Edge[];
  rates: 'known' | 'estimated';
  replanRequests?: number;
}

function readCapacity(input: unknown, scale: BlockScale): TranscoderSettings['capacity'] {
  return String(input).includes('%')
    ? { shareOfOriginals: parseWithin(input, SHARE, '0%', '1600%') }
    : { bytes: parseWithin(input, orBlocks(SIZE, scale.segmentBytes), '0B', '1000PB') };
}

function checkGraph(edges: Edge[], shares: number[], complain: Complain): void {
  const faults = edges.flatMap((edge, index) => {
    const unknown = (['from', 'to'] as const).find((end) => edge[end] >= shares.length);
    if (unknown) {
      const message = `There is no version ${edge[unknown]}: catalog.versions has 0 to ${shares.length - 1}.`;
      return [{ path: ['graph', index, unknown], message }];
    }
    const isRepeat =
      edges.findIndex(({ from, to }) => from === edge.from && to === edge.to) < index;
    const message = `${edge.from} → ${edge.to} is listed twice.`;
    return isRepeat ? [{ path: ['graph', index], message }] : [];
  });
  for (const { path, message } of faults) complain(path, message);
  if (faults.length > 0) return;
  const cycle = findCycle(edges);
  if (cycle) {
    complain(['graph'], `The graph has a cycle: ${cycle.join(' → ')}. Take out one of its edges.`);
  }
  const graph = new TranscodingGraph(shares, edges);
  const orphan = shares.findIndex((_, version) => graph.work(0, version) === Infinity);
  if (orphan >= 0) {
    complain(
      ['graph'],
      `Version ${orphan} cannot be produced: no path leads to it from the original, version 0. ` +
        `Add an edge such as { from: 0, to: ${orphan} }.`,
    );
  }
}

function checkKnownRates({ name }: NodeSpec, scenario: Scenario, complain: Complain): void {
  const stranger = scenario.nodes.find((node) => node.parent === name && node.role !== 'community');
  if (!stranger) return;
  complain(
    ['rates'],
    `Only a community's rates can be known, and "${stranger.name}" is a ${stranger.role}. Use estimated.`,
  );
}

/** Hung and Chen, section 4.1. */
const PAPER_SHARES = [1, 0.8, 0.6, 0.4, 0.2];
const PAPER_DEVICES = [0.15, 0.2, 0.3, 0.2, 0.15];

/** A transcoder brings the paper's five sizes, and with those its communities get the paper's mix. */
function fillInRenditions(
  node: NodeSpec<TranscoderSettings>,
  tree: Pick<Scenario, 'nodes' | 'catalog'>,
  data: unknown,
): void {
  if (tree.catalog.ladderKbps) return;
  if (valueAt(data, ['catalog', 'versions']) === undefined)
    tree.catalog.renditionShares = PAPER_SHARES;
  if (tree.catalog.renditionShares.join() !== PAPER_SHARES.join()) return;
  for (const { parent, settings } of nodesOfRole<CommunitySettings>(tree, 'community')) {
    if (parent === node.name && !settings.trace) settings.audience.devices ??= PAPER_DEVICES;
  }
}

export const transcoderRole = defineRole({
  name: 'transcoder',
  position: 'inner',
  traits: { decidesByViewing: true, servesRenditions: true },
  canFlush: true,
  fillIn: fillInRenditions,
  fields: (scale) => ({
    capacity: readWith((input) => readCapacity(input, scale)).describe(
      'A size, or a share of all originals together.',
    ),
    policy: oneOf(Object.keys(renditionPolicies) as RenditionPolicyName[]).prefault('mpr'),
    transcodeRate: bytesPerMs()
      .optional()
      .describe("How fast a worker reads its source. By default 20 times the video's bit rate."),
    workers: whole(1, 10_000).prefault(4).describe('How many blocks are transcoded at once.'),
    graph: listOf(
      section({
        from: whole(0, 1000),
        to: whole(0, 1000),
        weight: decimal(0.001, 1000).prefault(1),
      }),
    )
      .max(256, 'There may be at most 256 edges.')
      .optional()
      .describe('Which version makes which, counting from 0. By default each makes the smaller.'),
    rates: oneOf(['estimated', 'known'])
      .prefault('estimated')
      .describe('Whether the policy learns the request rates, or is told them.'),
    replanEvery: whole(1, 1e9)
      .optional()
      .describe('The fewest requests between two knapsacks. By default the number of videos.'),
  }),
  resolve: (fields, { segmentBytes, segmentMs }): TranscoderSettings => ({
    policy: fields.policy,
    capacity: fields.capacity,
    transcodeBytesPerMs: fields.transcodeRate ?? (20 * segmentBytes) / segmentMs,
    workers: fields.workers,
    edges: fields.graph,
    rates: fields.rates,
    replanRequests: fields.replanEvery,
  }),
  describe: ({ policy, capacity, rates, workers, transcodeBytesPerMs }) =>
    [
      `${policy} with ${rates} rates`,
      'bytes' in capacity
        ? formatBytes(capacity.bytes)
        : `${formatShare(capacity.shareOfOriginals)} of the originals`,
      `${workers} × ${formatBandwidth(transcodeBytesPerMs)} of transcoding`,
    ].join(', '),
  check(node, scenario, complain) {
    if (scenario.catalog.ladderKbps) {
      complain(
        ['role'],
        'A transcoder makes one version for a whole viewing, and cannot serve a ladder. Use a cache, or catalog.versions.',
      );
      return;
    }
    const { edges, policy, rates } = node.settings;
    const { videos, renditionShares } = scenario.catalog;
    const versions = renditionShares.length;
    const { mostRenditions = Infinity }: RenditionPolicy = renditionPolicies[policy];
    checkGraph(edges ?? downwardEdges(renditionShares), renditionShares, complain);
    if (rates === 'known') checkKnownRates(node, scenario, complain);
    if (versions > mostRenditions) {
      complain(
        ['policy'],
        `${policy} tries every set of versions, so it takes at most ${mostRenditions}, not ${versions}. Use mpr or ae.`,
      );
    }
    if (videos * versions > MAX_TITLES) {
      const most = formatCount(Math.floor(MAX_TITLES / versions));
      complain(['role'], `With ${versions} versions a transcoder takes at most ${most} videos.`);
    }
  },
});
