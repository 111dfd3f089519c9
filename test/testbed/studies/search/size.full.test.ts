import { existsSync, readFileSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { firstPassing } from '../../../../model/collections.js';
import { sum } from '../../../../model/statistics.js';
import { runScenario, sizeScenario } from '../../../../testbed/index.js';
import { cli, eventually, startCli } from '../../../support/cli.js';
import { startAgent, startServer } from '../../../support/hosts.js';
import { scratchFolder } from '../../../support/scenarios.js';
import { TINY_CDN, lruScenario } from '../../../support/searches.js';

const CAPACITY = 'nodes.edge.capacity';

/** The objects that an LRU cache needs for a hit ratio, by Che, Tung and Wang (2002). */
function cheCapacity(objects: number, zipf: number, hitRatio: number) {
  const weights = Array.from({ length: objects }, (_, rank) => (rank + 1) ** -zipf);
  const total = sum(weights);
  const held = (time: number) => weights.map((weight) => -Math.expm1((-weight / total) * time));
  const hits = (time: number) => sum(held(time).map((chance, i) => chance * weights[i])) / total;
  return sum(held(firstPassing(1e6, (time) => hits(time) >= hitRatio)));
}

test("comes within 5% of Che's approximation in 60 runs", async () => {
  const vary = { [CAPACITY]: '10MB..2GB' };
  const { best, runs } = await sizeScenario(lruScenario(2000, 30_000), { engine: 'replay', vary });
  const ratio = parseFloat(best.settings[CAPACITY] as string) / cheCapacity(2000, 0.8, 0.5);
  expect(Math.abs(ratio - 1)).toBeLessThan(0.05);
  expect(runs).toBeLessThanOrEqual(60);
});

test('says when the least is enough, when nothing is, and when more is worse', async () => {
  const size = (range: string, conditions?: string[]) =>
    sizeScenario(lruScenario(100, 500), {
      ...{ engine: 'replay', jobs: 1, vary: { [CAPACITY]: range } },
      set: { expect: conditions },
    });
  expect(await size('80MB..1GB')).toMatchObject({ status: 'lowest', moreMadeItWorse: false });
  expect(await size('1MB..5MB')).toMatchObject({
    status: 'none',
    best: null,
    notes: [expect.stringMatching(/closest measured 0\.\d+, at nodes.edge.capacity=5MB/)],
  });
  expect(await size('20MB..1GB', ['totals.byteHitRatio <= 1%'])).toMatchObject({
    status: 'none',
    moreMadeItWorse: true,
  });
  const band = ['totals.byteHitRatio >= 30%', 'totals.byteHitRatio <= 80%'];
  expect(await size('1MB..1GB', band)).toMatchObject({ status: 'found', moreMadeItWorse: true });
});

test('takes the cheapest of some choices, and gives its cost', async () => {
  const set = { prices: { storage: '1/MB' } };
  const vary = { 'nodes.edge.policy': ['fifo', 'lfu'], [CAPACITY]: '1MB..200MB' };
  const { best } = await sizeScenario(lruScenario(200, 2000), { engine: 'replay', set, vary });
  expect(best.settings['nodes.edge.policy']).toBe('lfu');
  expect(best.cost).toBeCloseTo(parseFloat(best.settings[CAPACITY] as string));
});

test('does not reward a design for losing its viewers to a fault', async () => {
  const set = {
    expect: ['totals.startupMs.p50 <= 1s'],
    faults: [{ at: '2s', kill: 'edge1' }],
    prices: { originEgress: '1/GB' },
  };
  const lossy = await runScenario(TINY_CDN, {
    engine: 'sim',
    set: { ...set, 'nodes.city.fallback': null },
  });
  expect(lossy.expect[0].passed).toBe(true);
  const vary = { 'nodes.city.fallback': [null, 'edge'] };
  const { best, notes } = await sizeScenario(TINY_CDN, { set, vary, jobs: 1 });
  expect(best.settings).toEqual({ 'nodes.city.fallback': 'edge' });
  expect(notes.join()).toContain('only by losing viewers');
});

test('resumes after Ctrl-C, and gives the same answer on agents', async () => {
  const [cwd, store] = [scratchFolder(), scratchFolder()];
  writeFileSync(join(cwd, 'lru.json'), JSON.stringify({ ...lruScenario(100, 3000), name: '<b>' }));
  const args = [
    'size',
    'lru.json',
    '--engine',
    'replay',
    '--vary',
    `${CAPACITY}=1MB..100MB`,
    '--json',
  ];
  const first = startCli([...args, '--out', 'here', '--jobs', '1'], { cwd });
  const runs = join(cwd, 'here', 'runs');
  await eventually(() => existsSync(runs) && readdirSync(runs).length >= 2);
  first.child.kill('SIGINT');
  const stopped = await first.done;
  expect(stopped.status).toBe(130);
  expect(JSON.parse(stopped.stdout)).toMatchObject({ partial: true, status: 'unconfirmed' });

  const resumed = await cli([...args, '--out', 'here'], { cwd });
  expect(resumed.stderr).toMatch(/of which \d+ were done already/);
  const { best } = JSON.parse(resumed.stdout);
  expect((await cli(['run', best.scenario, '--engine', 'replay'], { cwd })).status).toBe(0);
  expect(readFileSync(join(cwd, 'here', 'report.html'), 'utf8')).toContain('Sizing &#60;b&#62;');

  const { url } = await startServer(`jetstream { store_dir: "${store}" }`);
  const agent = await startAgent('east', ['--nats', url]);
  const spread = await cli([...args, '--out', 'there', '--nats', url, '--spread'], { cwd });
  expect(spread.status, spread.stderr).toBe(0);
  const answer = JSON.parse(spread.stdout);
  expect(answer.best).toEqual({ ...best, scenario: expect.any(String) });
  expect(agent.output.match(/took run/g)).toHaveLength(answer.runs);
});
