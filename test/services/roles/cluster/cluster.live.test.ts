import { expect, test } from 'vitest';
import { faults, run } from '../../../support/scenarios.js';
import { COLD, heldAndPlanned, MEMBERS, trafficBytes } from './support.js';

const LENIENT = 'run.tolerance=2s';

test.concurrent('members copy the bytes that the coordinator counts', async () => {
  const { result } = await run('cluster', 'live', [LENIENT, 'run.duration=8s']);
  const { rounds, copiedBytes } = result.nodes.coordinator;
  expect(result.totals).toMatchObject({ failed: 0, corruptFrames: 0, copiedBytes });
  expect(new Set(Object.values(result.nodes).map(({ pid }) => pid)).size).toBe(6);
  expect(rounds).toBe(2);
  expect(copiedBytes).toBeGreaterThan(0);
  expect(trafficBytes(result, 'copy')).toBe(copiedBytes);
});

test.concurrent(
  'killing a member, then the coordinator, in mid-copy loses no request',
  async () => {
    const { result } = await run('cluster', 'live', [
      LENIENT,
      COLD,
      'run.duration=12s',
      'nodes.m*.capacity=40 blocks',
      'nodes.c1.patience=30s',
      // Each member needs five seconds to fill.
      faults({ at: '1s', for: '2s', kill: 'm2' }, { at: '2.5s', for: '3s', kill: 'coordinator' }),
    ]);
    expect(result.totals).toMatchObject({ failed: 0, abandoned: 0, corruptFrames: 0 });
    expect([result.nodes.m2.restarts, result.nodes.coordinator.restarts]).toEqual([1, 1]);
    expect(MEMBERS.map((member) => result.nodes[member].objects)).toEqual([10, 10, 10]);
    const [held, planned] = heldAndPlanned(result);
    expect(held).toEqual(planned);
  },
);
