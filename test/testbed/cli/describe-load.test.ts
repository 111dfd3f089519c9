import { describe, expect, it } from 'vitest';
import { describeLoad } from '../../../testbed/cli/describe-load.js';
import { prepare, run } from '../../support/scenarios.js';

/** Ten viewers a second watch 10 s at 2 Mbit/s, which is 200 Mbit/s. A video is 2.5 MB. */
const SCENARIO = {
  version: 2,
  transport: 'ideal',
  catalog: { videos: 100, length: { min: '10s', max: '10s' }, bitrate: '2Mbps', block: '2s' },
  nodes: {
    origin: { role: 'origin' },
    edge: { role: 'cache', parent: 'origin', capacity: '25MB' },
    c1: { role: 'community', parent: 'edge', arrivals: '10/s', zipf: 0, buffer: '4s' },
  },
  run: { duration: '40s', payload: 'sized', frame: '500kB' },
};
const narrow = (node: string, bandwidth: string) => `nodes.${node}.link={bandwidth: ${bandwidth}}`;
const LADDER = ['catalog.bitrate=null', 'catalog.ladder=[1Mbps, 2Mbps]'];

async function loadOf(...overrides: string[]) {
  return describeLoad((await prepare(SCENARIO, 'sim', overrides)).world).join('\n');
}

describe('what check says of the load', () => {
  it.each([
    [[narrow('c1', '210Mbps'), narrow('edge', '210Mbps'), 'nodes.c1.access={bandwidth: 2Mbps}']],
    [[narrow('c1', '110Mbps'), 'nodes.c1.watch=4s']],
    [[narrow('c1', '110Mbps'), 'run.duration=5s']],
    [[narrow('c1', '60Mbps'), 'nodes.edge.count=4', 'nodes.c1.route=spread']],
    [[...LADDER, 'nodes.c1.access=dsl', narrow('c1', '160Mbps')]],
  ])('nothing where it fits: %j', async (overrides) => {
    expect(await loadOf(...overrides)).toBe('');
  });

  it.each([
    [[narrow('c1', '190Mbps')], /^edge → c1: the link cannot carry .* 190 Mbps .* 200 Mbps\.$/],
    [[narrow('c1', '205Mbps'), 'transport=tcp'], /cannot carry .* 198 Mbps for video/],
    [
      [narrow('c1', '40Mbps'), 'nodes.edge.count=4', 'nodes.c1.route=hash'],
      /^edge → c1.* 50 Mbps\.$/,
    ],
    [
      [narrow('edge', '150Mbps')],
      /^origin → edge: the link cannot carry .* leave 17\d Mbps at best/,
    ],
    [[narrow('edge', '150Mbps'), 'nodes.edge.capacity=1GB'], /must serve 25.0% of that/],
    [
      ['nodes.c1.access={4g: 50%, dsl: 50%}'],
      /^c1: the last mile dsl cannot .* 1.5 Mbps .* 2 Mbps\.$/,
    ],
    [[...LADDER, narrow('c1', '90Mbps')], /cannot carry .* 100 Mbps even at the lowest rung/],
    [[...LADDER, narrow('c1', '150Mbps')], /200 Mbps, so they will keep to lower rungs/],
    [
      [
        narrow('c1', '250Mbps'),
        'run.duration=1h',
        'nodes.c1.rateCurve={period: 1h, points: [{at: 0s, factor: 1}, {at: 30min, factor: 2}]}',
      ],
      /cannot carry .* (39\d|400) Mbps/,
    ],
  ])('%j', async (overrides, message) => {
    expect(await loadOf(...overrides)).toMatch(message);
  });

  it.each([
    ['30Mbps', true],
    ['80Mbps', false],
  ])('agrees with a run of 40 Mbit/s over %s', async (bandwidth, isTooNarrow) => {
    const overrides = [narrow('c1', bandwidth), 'run.duration=20s', 'nodes.c1.arrivals=2/s'];
    const { totals } = (await run(SCENARIO, 'sim', overrides)).result;
    expect(totals.stalls > 0).toBe(isTooNarrow);
    expect((await loadOf(...overrides)).includes('cannot carry')).toBe(isTooNarrow);
  });
});
