// Section V-B: what DFF serves when videos are cut into longer objects.
import { HEURISTICS } from '../../../../model/cluster/heuristics.js';
import { served } from '../../../../model/cluster/served.js';
import { inMbps } from '../../../../services/roles/cluster/cluster.js';
import type { Chart } from '../../../report/charts/chart.js';
import { claimThat, type Reproduction } from '../paper.js';
import { SEEDS, paperCluster, pointAt, problemOf, type Pause } from './setting.js';

const OBJECT_MINUTES = [1, 2, 5, 10, 20, 30];
const TOTAL_GIGABYTES = [40, 10];

export async function varyObjectSize(pause: Pause): Promise<Reproduction> {
  const charts: Chart[] = [];
  for (const [index, gigabytes] of TOTAL_GIGABYTES.entries()) {
    const points = [];
    for (const minutes of OBJECT_MINUTES) {
      const changes = [
        `nodes.coordinator.object=${minutes}min`,
        `catalog.length.step=${minutes}min`,
        `nodes.m*.capacity=${gigabytes / 5}GB`,
      ];
      const clusters = await Promise.all(SEEDS.map((seed) => paperCluster(seed, changes)));
      const samples = clusters
        .map(problemOf)
        .map((problem) => inMbps(served(problem, HEURISTICS.dff(problem).placement)));
      points.push(pointAt(minutes, samples));
      await pause(1 / (TOTAL_GIGABYTES.length * OBJECT_MINUTES.length));
    }
    charts.push({
      kind: 'lines',
      title: `Fig. 9(${'ab'.charAt(index)}): ${gigabytes} GB in all`,
      x: { label: 'Object length (min)' },
      y: { label: 'Bandwidth (Mbps)' },
      series: [{ name: 'DFF', points }],
    });
  }
  const [large, small] = charts.map(({ series }) => {
    const { points } = series[0]!;
    return 100 * (1 - points.at(-1)!.y / points[0]!.y);
  }) as [number, number];
  const claim = claimThat(
    'guo.large-objects',
    'Long objects cost a little bandwidth with 40 GB of space, and much with 10 GB.',
    {
      paper: 'gradually, and dramatically',
      measured: `${large.toFixed(1)}% and ${small.toFixed(1)}% lost`,
      criterion: 'from 1 to 30 minutes, under 10% lost with 40 GB and over 10% with 10 GB',
    },
    large < 10 && small > 10,
  );
  const caption =
    'Every video is a whole number of objects, so that all objects are equal, as in the paper. ' +
    'The loss is the space that a member has left when no further object fits.';
  return { claims: [claim], panels: [{ title: 'Object size', caption, figures: charts }] };
}
