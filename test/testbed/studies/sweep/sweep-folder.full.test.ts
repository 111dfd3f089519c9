import { existsSync, readFileSync, readdirSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { openScenario } from '../../../../testbed/inputs/scenario-file.js';
import { planSweep } from '../../../../testbed/studies/sweep/plan.js';
import { Sweep, pathOf } from '../../../../testbed/studies/sweep/sweep.js';
import { parseVariations } from '../../../../testbed/studies/sweep/variation.js';
import { cli, eventually, startCli } from '../../../support/cli.js';
import { CHAIN, prepare, run, scratchFolder } from '../../../support/scenarios.js';

const { signal } = new AbortController();
const POLICIES = 'nodes.b1.policy=lrlfu,lru-i';

function plan({
  vary = [POLICIES],
  set = [],
  seeds = 1,
  figures = [],
  engine = 'replay' as const,
} = {}) {
  const request = {
    base: openScenario(CHAIN, set),
    prepare: (overrides: string[]) => prepare(CHAIN, engine, [...set, ...overrides]),
    variations: parseVariations(vary),
  };
  return planSweep({ ...request, seeds, figures }, signal);
}

async function openSweep(out: string, changes = {}) {
  const planned = await plan(changes);
  return new Sweep(planned, out);
}

const execute = (sweep: Sweep) =>
  sweep.execute({ signal, threads: 1, onReading() {}, onProgress() {} });
const sweepArguments = (out: string, ...rest: string[]) => [
  'sweep',
  CHAIN,
  '--engine',
  'replay',
  '--out',
  out,
  ...rest,
];
const linesOf = (out: string, name: string) =>
  readFileSync(join(out, name), 'utf8').trimEnd().split('\n');

describe('streambed sweep', () => {
  it('gives the means of the runs that `run` gives, as tables and plots', async () => {
    const out = scratchFolder();
    const vary = ['--vary', 'nodes.b1.capacity=100 blocks,300 blocks', '--vary', POLICIES];
    const { status, stdout } = await cli(
      sweepArguments(
        out,
        ...vary,
        '--label',
        'lrlfu=LRLFU',
        '--seeds',
        '2',
        '--seed',
        '7',
        '--json',
      ),
    );
    expect(status).toBe(0);

    const ratios = [];
    for (const seed of [7, 8]) {
      const settings = ['nodes.b1.capacity=100 blocks', 'nodes.b1.policy=lru-i', `seed=${seed}`];
      ratios.push((await run(CHAIN, 'replay', settings)).result.totals.byteHitRatio);
    }
    const { mean, low, high } = JSON.parse(stdout).cells[1].figures['totals.byteHitRatio'];
    expect(mean).toBeCloseTo((ratios[0] + ratios[1]) / 2, 12);
    expect(high - low).toBeCloseTo(12.7062 * Math.abs(ratios[0] - ratios[1]), 8);
    expect(linesOf(out, 'summary.csv')).toContain(
      `100 blocks,lru-i,totals.byteHitRatio,${mean},${low},${high},2,0`,
    );
    expect(linesOf(out, 'differences.csv').join('\n')).toContain(
      '100 blocks,lru-i,nodes.b1.policy=lrlfu,totals.byteHitRatio,',
    );
    expect(readdirSync(join(out, 'plots', 'differences'))).toContain(
      'byte-hit-ratio-minus-that-of-lrlfu.svg',
    );
    const runs = linesOf(out, 'runs.csv');
    expect(runs).toHaveLength(9);
    expect(runs[4]).toMatch(new RegExp(`^100 blocks,lru-i,8,done,.*,${ratios[1]},`));
    expect(readFileSync(join(out, 'plots', 'byte-hit-ratio.svg'), 'utf8')).toContain(
      'nodes.b1.capacity (blocks)',
    );
  });

  it('names a cell that fails, goes on, and keeps its value as text', async () => {
    const out = scratchFolder();
    const { status, stderr } = await cli(
      sweepArguments(out, '--vary', 'nodes.b1.policy==<b>1,lru-i'),
    );
    expect(status).toBe(1);
    expect(stderr).toContain('nodes.b1.policy==<b>1: failed.');
    expect(linesOf(out, 'runs.csv').slice(1)).toEqual([
      expect.stringMatching(/^'=<b>1,1,failed,.*is not known/),
      expect.stringMatching(/^lru-i,1,done,/),
    ]);
    expect(readFileSync(join(out, 'report.html'), 'utf8')).not.toContain('<b>1');
  });

  it('keeps the finished runs at Ctrl-C, and does not repeat them', async () => {
    const out = scratchFolder();
    const { child, done } = startCli(
      sweepArguments(out, '--vary', 'run.duration=10s,300d', '--jobs', '1'),
    );
    const firstResult = () => join(out, 'runs', readdirSync(join(out, 'runs'))[0], 'result.json');
    await eventually(() => existsSync(join(out, 'runs')) && existsSync(firstResult()));
    child.kill('SIGINT');
    expect(await done).toMatchObject({
      status: 130,
      stdout: expect.stringContaining('1 of 2 runs'),
    });
    expect(linesOf(out, 'runs.csv')).toHaveLength(2);

    const writtenMs = statSync(firstResult()).mtimeMs;
    const resumed = await openSweep(out, { vary: ['run.duration=10s,20s'] });
    expect(resumed.readings.size).toBe(1);
    await execute(resumed);
    expect(resumed.readings.size).toBe(2);
    expect(statSync(firstResult()).mtimeMs).toBe(writtenMs);
  });
});

describe("a sweep's folder", () => {
  it('gives back whole runs of the same settings and seed, and no others', async () => {
    const out = scratchFolder();
    const first = await openSweep(out, { seeds: 2 });
    await execute(first);
    const found = async (changes) => (await openSweep(out, changes)).readings.size;
    expect(await found({ seeds: 3 })).toBe(4);
    expect(await found({ seeds: 2, set: ['seed=2'] })).toBe(2);
    writeFileSync(join(out, pathOf(first.plan.trials[0]), 'result.json'), '{"form');
    expect(await found({ seeds: 2 })).toBe(3);
  });

  it('forgets a run when a file that it read has changed', async () => {
    const [out, trace] = [scratchFolder(), join(scratchFolder(), 'link.trace')];
    const changes = { set: [`links.0={ between: [origin, b1], trace: ${trace} }`] };
    writeFileSync(trace, '1\n2\n');
    await execute(await openSweep(out, changes));
    expect((await openSweep(out, changes)).readings.size).toBe(2);
    writeFileSync(trace, '1\n2\n3\n');
    expect((await openSweep(out, changes)).readings.size).toBe(0);
  });

  it('forgets a run when a file that its policy imports has changed, also in mid-sweep', async () => {
    const [out, code] = [scratchFolder(), scratchFolder()];
    const setKnob = (admits) => writeFileSync(join(code, 'knob.js'), `export default ${admits}`);
    writeFileSync(
      join(code, 'policy.js'),
      `import admits from './knob.js';
      export default (cache) => ({ hit() {}, miss: (key, size) => admits && size <= cache.freeBytes });`,
    );
    const set = [
      `nodes.b1={ role: cache, parent: origin, capacity: 1MB, policy: ${code}/policy.js }`,
    ];
    const changes = { set, vary: ['run.warmup=0'] };
    setKnob(true);
    await execute(await openSweep(out, changes));
    expect((await openSweep(out, changes)).readings.size).toBe(1);
    setKnob(false);
    const outdated = await openSweep(out, changes);
    expect(outdated.readings.size).toBe(0);
    setKnob(true);
    await execute(outdated);
    expect([...outdated.readings.values()][0].reason).toMatch(/changed during the sweep/);
  });

  it.each([
    [{ set: ['catalog.videos=50'] }, /another scenario or --set/],
    [{ engine: 'sim' }, /another engine/],
    [{ vary: ['catalog.videos=50,60'] }, /another choice of --vary paths/],
  ])('is refused to another sweep: %j', async (changes, message) => {
    const out = scratchFolder();
    await openSweep(out);
    await expect(openSweep(out, changes)).rejects.toThrow(message);
  });

  it('goes inside a folder that holds other things, and is found there again', async () => {
    const out = scratchFolder();
    writeFileSync(join(out, 'runs.csv'), 'mine');
    const { path } = (await openSweep(out)).folder;
    expect(path).toContain(join(out, 'chain-sweep-'));
    expect((await openSweep(out)).folder.path).toBe(path);
  });
});

it.each([
  [{ vary: ['nodes.b1.polcy=lrlfu,lru-i'] }, /^--vary nodes.b1.polcy=lrlfu: .*"policy"/],
  [{ vary: ['nodes.x*.policy=lrlfu'] }, /matches nothing/],
  [{ figures: ['totals.byteHitRate'] }, /--figure .*Did you mean "byteHitRatio"/],
  [{ seeds: 60_000 }, /120,000 runs/],
])('refuses %j before any run', async (changes, message) => {
  await expect(plan(changes)).rejects.toThrow(message);
});

it('takes null for the absence of a setting, whether the scenario has it or not', async () => {
  const { trials } = await plan({ vary: ['nodes.c1.drift,nodes.c1.zipf=null'] });
  expect(trials[0].order.scenario.nodes.c1).toEqual({
    role: 'community',
    parent: 'a1',
    arrivals: '5/s',
  });
});
