import { numberAt } from '../../results/figures.js';
import type { NodeResult, Result } from '../../results/result.js';
import type { Figure } from '../../results/values.js';
import type { Panel, Chart, Table } from '../charts/chart.js';

const MAX_NODES_CHARTED = 12;
const OUTCOMES = { exactHits: 'exact hit', transcodeHits: 'transcoded', fetches: 'fetched' };

type Named = [name: string, node: NodeResult];

/** A counter that never counted is absent. */
function counted(node: NodeResult, counter: string): number {
  return numberAt(node, counter) ?? 0;
}

function quotient(part: number, whole: number): Figure {
  return whole === 0 ? null : Math.round((10 * part) / whole) / 10;
}

function percent(node: NodeResult, part: string, whole: string): Figure {
  return quotient(100 * counted(node, part), counted(node, whole));
}

function outcomeChart(nodes: Named[]): Chart {
  return {
    kind: 'stacked-bars',
    title: 'How requests were served',
    x: { label: 'Transcoder' },
    y: { label: 'Requests (%)' },
    series: Object.entries(OUTCOMES).map(([counter, name]) => ({
      name,
      points: nodes.map(([x, node]) => ({ x, y: percent(node, counter, 'requests') ?? 0 })),
    })),
  };
}

function contentsChart(nodes: Named[]): Chart {
  return {
    kind: 'bars',
    title: 'What the cache held at the end',
    x: { label: 'Version (0 is the original)' },
    y: { label: 'Videos' },
    series: nodes.map(([name, { heldByVersion }]) => ({
      name,
      points: (Array.isArray(heldByVersion) ? heldByVersion : []).map((videos, version) => ({
        x: String(version),
        y: Number(videos),
      })),
    })),
  };
}

function savingTable(nodes: Named[]): Table {
  return {
    kind: 'table',
    title: 'Hits and delay saved',
    columns: ['Node', 'Policy', 'Exact hits (%)', 'Transcode hits (%)', 'Delay saved (%)'],
    rows: nodes.map(([name, node]) => [
      name,
      typeof node.policy === 'string' ? node.policy : null,
      percent(node, 'exactHits', 'requests'),
      percent(node, 'transcodeHits', 'requests'),
      percent(node, 'savedDelayMs', 'uncachedDelayMs'),
    ]),
  };
}

function workerTable(nodes: Named[], { measuredMs }: Result): Table {
  return {
    kind: 'table',
    title: 'Workers',
    columns: [
      'Node',
      'Workers',
      'Busy (%)',
      'Blocks made',
      'Mean wait (ms)',
      'Longest queue (blocks)',
    ],
    rows: nodes.map(([name, node]) => [
      name,
      counted(node, 'workers'),
      quotient(100 * counted(node, 'transcodeMs'), counted(node, 'workers') * measuredMs),
      counted(node, 'transcodedBlocks'),
      quotient(counted(node, 'transcodeWaitMs'), counted(node, 'transcodedBlocks')),
      counted(node, 'peakQueuedBlocks'),
    ]),
  };
}

export const transcodingPanels = (result: Result): Panel[] => {
  const nodes = Object.entries(result.nodes).filter(([, { role }]) => role === 'transcoder');
  if (nodes.length === 0) return [];
  const charted = nodes.slice(0, MAX_NODES_CHARTED);
  const workers = result.engine === 'replay' ? [] : [workerTable(nodes, result)];
  return [
    {
      title: 'Transcoding',
      caption:
        'An exact hit is sent as it is; a transcode is made from a larger version in the cache; a ' +
        'fetch needs the original from above. Delay saved is computed for whole videos without ' +
        'queues, and is not the measured start-up delay.',
      figures: [outcomeChart(charted), contentsChart(charted), savingTable(nodes), ...workers],
    },
  ];
};
