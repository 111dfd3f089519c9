import { expect, test } from 'vitest';
import { sum } from '../../../model/statistics.js';
import { clusterPlanner } from '../../../testbed/planners/cluster/planner.js';
import { loadSolver } from '../../../testbed/planners/solver.js';
import { clusterPanels } from '../../../testbed/report/panels/cluster.js';
import { cli } from '../../support/cli.js';
import { CHAIN, prepare, run } from '../../support/scenarios.js';

const solve = await loadSolver();

async function plan(...overrides) {
  const { world } = await prepare('cluster', 'replay', overrides);
  const { text, data } = clusterPlanner.plan(world, solve);
  return { text, ...data.clusters.coordinator };
}

test(
  "plan --json has the paper's placement, utilisation and copies",
  { tags: 'slow' },
  async () => {
    const { status, stdout } = await cli([
      'plan',
      'guo-cluster',
      '--json',
      '--set',
      'run.duration=15min',
    ]);
    const { placements, boundMbps, layout, rounds, reconfigurations } =
      JSON.parse(stdout).clusters.coordinator;
    expect(status).toBe(0);
    expect(placements.optimum).toMatchObject({
      status: 'meets-bound',
      gap: 0,
      servedMbps: boundMbps,
    });
    expect(placements.dff.members.m1.objects).toBe(711);
    expect(Object.values(layout.m1).flat()).toHaveLength(711);
    expect(placements.sop.bandwidthUtilisation).toBeLessThan(placements.dff.bandwidthUtilisation);
    expect(rounds).toBe(3);
    expect(reconfigurations.map(({ method, delta }) => `${method} ${delta}`).join()).toBe(
      'scratch 0,mwpm 0,swapping 0,keep 0,swapping 0.02,keep 0.02',
    );
  },
);

test.each(['known', 'estimated'])(
  'the copies planned are those of a run (%s)',
  async (popularity) => {
    const overrides = [
      `nodes.coordinator.popularity=${popularity}`,
      'nodes.coordinator.reconfiguration=scratch',
    ];
    const [scratch] = (await plan(...overrides)).reconfigurations;
    const { coordinator } = (await run('cluster', 'replay', overrides)).result.nodes;
    expect(scratch.copiesByRound).toEqual(coordinator.plans.map(({ copies }) => copies));
    expect(sum(scratch.copiesByRound)).toBe(coordinator.copies);
  },
);

test('the text says how the optimum is known, and when there is no round', async () => {
  const uneven = ['catalog.videos=6', 'catalog.length.step=500ms', 'nodes.m*.capacity=11 blocks'];
  const { text, placements } = await plan(...uneven, 'nodes.coordinator.round=1d');
  expect(text).toContain('The solver proved the optimum.');
  expect(text).toContain('ends before its first round');
  expect(placements.optimum.servedMbps).toBeGreaterThanOrEqual(placements.dff.servedMbps);
});

test('members without space plan nothing, and no figure is NaN', async () => {
  const { text, placements } = await plan('nodes.m*.capacity=0B');
  expect(placements.dff).toMatchObject({ objects: 0, servedMbps: 0, spaceUtilisation: null });
  expect(text).not.toContain('NaN');
});

test.each(['sim', 'replay'])(
  "the report shows a cluster's placement and plans on %s",
  async (engine) => {
    const { result } = await run('cluster', engine);
    const [placement, reconfiguration] = clusterPanels(JSON.parse(JSON.stringify(result)));
    const [members, videos] = placement.figures;
    expect(members.rows.map((row) => row.slice(0, 3))).toEqual(
      ['m1', 'm2', 'm3'].map((m) => [m, 25, 100]),
    );
    expect(members.rows[0][4]).toEqual(engine === 'sim' ? expect.any(Number) : null);
    expect(sum(videos.series.flatMap(({ points }) => points.map(({ y }) => y)))).toBeGreaterThan(
      60,
    );
    const [planned] = reconfiguration.figures[0].series;
    expect(sum(planned.points.map(({ y }) => y))).toBe(result.nodes.coordinator.copies);
  },
);

test('a run without a cluster has no such panel', async () => {
  expect(clusterPanels((await run(CHAIN, 'replay')).result)).toEqual([]);
});
