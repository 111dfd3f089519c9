import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { cli } from '../../support/cli.js';
import { faults, prepare, run, scratchFolder } from '../../support/scenarios.js';

/** 3,000 opportunities in 10 s, which is 3.6 Mbit/s: a burst, an outage of 3 s, and a trickle. */
const ROUGH = [
  ...Array.from({ length: 2000 }, (_, index) => 1 + index),
  ...Array.from({ length: 1000 }, (_, index) => 5005 + 5 * index),
];

function scenarioWith(traces: Record<string, number[] | Buffer>, link: object, community = {}) {
  const folder = scratchFolder();
  for (const [name, trace] of Object.entries(traces)) {
    writeFileSync(join(folder, name), Array.isArray(trace) ? trace.join('\n') : trace);
  }
  const scenario = {
    version: 1,
    catalog: { videos: 5, length: { min: '60s', max: '60s' }, bitrate: '1Mbps', block: '120ms' },
    nodes: {
      origin: { role: 'origin' },
      c1: {
        role: 'community',
        parent: 'origin',
        arrivals: '2/s',
        buffer: '2 blocks',
        ...community,
      },
    },
    links: [{ between: ['origin', 'c1'], latency: '1ms', ...link }],
    run: { duration: '20s', payload: 'sized' },
  };
  writeFileSync(join(folder, 'scenario.json'), JSON.stringify(scenario, undefined, 2));
  return join(folder, 'scenario.json');
}

const GREEDY = { arrivals: '20/s', buffer: '2s', patience: '60s' };
const mbpsBetween = ({ timeline }, fromS: number, toS: number) =>
  (timeline.slice(fromS, toS).reduce((bytes, step) => bytes + step.originBytes, 0) * 8) /
  ((toS - fromS) * 1e6);

describe('a link with a trace', () => {
  it('carries its mean rate over a cycle, and nothing in an outage', async () => {
    const { result } = await run(scenarioWith({ t: ROUGH }, { trace: 't' }, GREEDY), 'sim');
    expect(mbpsBetween(result, 10, 20) / 3.6).toBeCloseTo(1, 2);
    expect(mbpsBetween(result, 13, 15)).toBe(0);
    expect(result.links.map((link) => link.capacityMbps)).toEqual([3.6, 3.6]);
  });

  it('is held to the bandwidth of a degrade, and then follows the trace again', async () => {
    const degrade = { degrade: ['origin', 'c1'], at: '5s', for: '5s', bandwidth: '3Mbps' };
    const scenario = scenarioWith({ t: [1] }, { trace: 't' }, GREEDY);
    const { result } = await run(scenario, 'sim', [faults(degrade)]);
    expect(mbpsBetween(result, 6, 10)).toBeCloseTo(3, 1);
    expect(mbpsBetween(result, 11, 20)).toBeCloseTo(12, 1);
  });

  it('takes down to mean towards the viewers, whichever end is named first', async () => {
    const link = { between: ['c1', 'origin'], bandwidth: '100Mbps', trace: { down: 't' } };
    const { result, rows } = await run(scenarioWith({ t: [1] }, link), 'sim', ['run.requests=1']);
    expect(result.links.map(({ from, capacityMbps }) => [from, capacityMbps])).toEqual([
      ['c1', 100],
      ['origin', 12],
    ]);
    // Two latencies, and a block of ten opportunities, the first of which may be under way.
    expect(rows[0].startupMs).toBeGreaterThan(10);
    expect(rows[0].startupMs).toBeLessThan(12.1);
  });

  it('does not mistake its outages for lost messages', async () => {
    const scenario = scenarioWith({ t: ROUGH }, { trace: 't' }, { arrivals: '6/min' });
    const { result } = await run(scenario, 'sim', ['run.duration=60s']);
    expect(result.totals.stalls).toBeGreaterThan(0);
    expect(result.nodes.c1.retries).toBeUndefined();
  });
});

describe('a last mile with a trace', () => {
  it('puts each viewer at a place of its own in the trace, the same in every run', async () => {
    const scenario = scenarioWith({ t: ROUGH }, {}, { access: { trace: { down: 't' } } });
    const { rows } = await run(scenario, 'sim', ['nodes.c1.arrivals=200/s', 'run.duration=1s']);
    const shareOver = (ms: number) => rows.filter((row) => row.startupMs > ms).length / rows.length;
    // All came in the trace's first second, yet the outage and the trickle get their shares.
    expect(shareOver(100)).toBeCloseTo(0.3, 1);
    expect(shareOver(20)).toBeCloseTo(0.8, 1);
    const again = await run(scenario, 'sim', ['nodes.c1.arrivals=200/s', 'run.duration=1s']);
    expect(again.rows).toEqual(rows);
  });
});

describe('checking traces', () => {
  it("prints each one's mean rate, however its file was saved", async () => {
    const traces = { t: ROUGH, wide: Buffer.from('\ufeff1\r\n', 'utf16le') };
    const scenario = scenarioWith(traces, { trace: { down: 't' } }, { access: { trace: 'wide' } });
    const { status, stdout } = await cli(['check', scenario]);
    expect(status).toBe(0);
    expect(stdout).toMatch(/origin → c1 +mean 3.6 Mbps +repeats after 10 s +longest gap 3 s/);
    expect(stdout).toMatch(/c1 access up +mean 12 Mbps/);
    expect(stdout).not.toContain('c1 → origin');
  });

  it('refuses one on a link that video goes round', async () => {
    const scenario = scenarioWith({ t: [1] }, { between: ['origin', 'k'], trace: 't' });
    const overrides = ['nodes.k={role: coordinator, parent: origin}', 'nodes.c1.parent=k'];
    await expect(prepare(scenario, 'sim', overrides)).rejects.toThrow(/goes round a coordinator/);
  });

  it.each([
    ['t', /scenario.json:\d+: links.0.trace: .*t:2: 1 comes after 2/],
    ['absent', /links.0.trace: Cannot read .*absent: there is no such file/],
    [7, /links.0.trace: Expected a file's path/],
    [{ dwon: 't' }, /links.0.trace.*down/],
  ])('names the setting and the cause for %j', async (trace, message) => {
    await expect(prepare(scenarioWith({ t: [2, 1] }, { trace }), 'sim')).rejects.toThrow(message);
  });
});
