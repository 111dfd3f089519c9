import { expect, test } from 'vitest';
import { classOf, networkOf } from '../../../testbed/report/network.js';
import { relabelled } from '../../../testbed/studies/sweep/labels.js';
import { faults, fixture, run } from '../../support/scenarios.js';

const bundleUnder = async (count, cut) => {
  const set = [`nodes.edge.count=${count}`, 'nodes.city.route=hash', 'run={ duration: 1s }'];
  const { result } = await run(fixture('figures/survivors.yaml'), 'sim', [
    ...set,
    faults({ at: '0s', cut }),
  ]);
  const { uplink } = networkOf(result).nodes.at(-1);
  return [uplink.faults, classOf(uplink)];
};

test.each([4, 12])('a bundle of %i links is marked as cut only if all are', async (count) => {
  expect(await bundleUnder(count, ['edge2', 'city'])).toEqual([[`cut 1 of ${count}`], 'light']);
  expect(await bundleUnder(count, ['edge', 'city'])).toEqual([['cut'], 'struck']);
});

test.each([
  ['Start-up p95 (ms)', 'Wait', 'Wait (ms)'],
  ['Start-up p95 (ms)', 'Wait (ms, p95)', 'Wait (ms, p95)'],
  ['Byte hit ratio', 'Hits', 'Hits'],
])('the axis %s, labelled %s, keeps its unit', (title, label, expected) => {
  expect(relabelled(title, label)).toBe(expected);
});
