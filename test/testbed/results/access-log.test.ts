import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { sum } from '../../../model/statistics.js';
import { runScenario } from '../../../testbed/index.js';
import { cli } from '../../support/cli.js';
import { CHAIN, fixture, scratchFolder } from '../../support/scenarios.js';

const SCENARIO = fixture('delivery/origin-requests.yaml');
const set = {
  'catalog.videos': 30,
  'nodes.edge.capacity': '10MB',
  'nodes.city.arrivals': '1/h',
  'run.requests': 40,
};

function rowsIn(folder) {
  const [header, ...lines] = readFileSync(join(folder, 'access.csv'), 'utf8').trim().split('\n');
  return lines.map((line) =>
    Object.fromEntries(line.split(',').map((cell, at) => [header.split(',')[at], cell])),
  );
}

describe.each(['sim', 'replay'])('on %s', (engine) => {
  test("the log's rows add up to the result, and are those that a listener gets", async () => {
    const [out, heard] = [scratchFolder(), []];
    const { nodes, totals } = await runScenario(SCENARIO, {
      engine,
      set,
      out,
      accessLog: true,
      onExchange: (row) => heard.push(row),
    });
    const rows = rowsIn(out);
    const at = (name) => rows.filter(({ node }) => node === name);
    expect(at('edge')).toHaveLength(nodes.edge.requests);
    expect(at('edge').filter(({ cacheStatus }) => cacheStatus === 'hit')).toHaveLength(
      nodes.edge.hits,
    );
    expect(sum(at('origin').map(({ sentBytes }) => +sentBytes))).toBe(totals.originBytes);
    expect(at('origin')[0]).toMatchObject({
      from: 'edge',
      session: 'city-1',
      method: 'GET',
      status: '200',
      cacheStatus: '',
      size: '50000',
    });
    expect(heard.map(({ node, url, timeMs }) => [node, url, `${timeMs}`])).toEqual(
      rows.map(({ node, url, timeMs }) => [node, url, timeMs]),
    );
  });

  test(
    'a run is the same with a log as without, and has none unless asked',
    { tags: 'slow' },
    async () => {
      const out = scratchFolder();
      const plain = await runScenario(CHAIN, { engine, out });
      expect(await runScenario(CHAIN, { engine, onExchange() {} })).toEqual(plain);
      expect(existsSync(join(out, 'access.csv'))).toBe(false);
    },
  );

  test('a listener that throws ends the run with its error', async () => {
    const onExchange = () => {
      throw new Error('Mine.');
    };
    await expect(runScenario(SCENARIO, { engine, onExchange })).rejects.toThrow('Mine.');
  });
});

test('a log needs a folder', async () => {
  await expect(runScenario(SCENARIO, { engine: 'sim', accessLog: true })).rejects.toThrow(
    'Give `out`',
  );
});

test(
  "`streambed replay` reads one node's rows, and finds the misses that it had",
  { tags: 'slow' },
  async () => {
    const out = scratchFolder();
    const overrides = Object.entries(set).flatMap(([path, value]) => ['--set', `${path}=${value}`]);
    const { edge } = JSON.parse(
      (
        await cli([
          'run',
          SCENARIO,
          '--engine',
          'sim',
          '--access-log',
          '--json',
          '--out',
          out,
          ...overrides,
        ])
      ).stdout,
    ).nodes;
    const replay = (...more) =>
      cli([
        'replay',
        join(out, 'access.csv'),
        '--capacity',
        '10MB',
        '--json',
        '--out',
        scratchFolder(),
        ...more,
      ]);
    const { stdout, stderr } = await replay('--node', 'edge');
    expect(edge.hits).toBeGreaterThan(100);
    expect(JSON.parse(stdout).totals.missRatio).toBeCloseTo(1 - edge.hits / edge.requests, 9);
    expect(stderr).not.toContain('several nodes');
    expect((await replay()).stderr).toMatch(/several nodes, such as origin, edge.* --node/);
    expect(await replay('--node', 'egde')).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('Its nodes include origin, edge.'),
    });
  },
);
