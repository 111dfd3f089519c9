import { existsSync, readFileSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { cli, eventually, startCli } from '../support/cli.js';
import { CHAIN, scratchFolder } from '../support/scenarios.js';

test(
  'init writes a preset that check accepts, and never overwrites',
  { tags: 'slow' },
  async () => {
    const cwd = scratchFolder();
    expect((await cli(['presets'])).stdout).toMatch(/^demo +The whole cooperative tree/m);
    expect((await cli(['init', 'demo'], { cwd })).status).toBe(0);
    expect((await cli(['check', 'demo.yaml'], { cwd })).stdout).toMatch(/a6 +proxy-a +under b2/);
    writeFileSync(join(cwd, 'demo.yaml'), 'mine');
    expect(await cli(['init', 'demo'], { cwd })).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(/exists/),
    });
    expect(readFileSync(join(cwd, 'demo.yaml'), 'utf8')).toBe('mine');
  },
);

test.each([
  [['run', 'dmeo'], /Did you mean "demo"/],
  [['run', 'missing.yaml'], /no such file/],
  [['run', 'demo', '--engine', 'real'], /Allowed choices/],
  [['run', 'demo', '--set', 'run.duration=1000d'], /at most 5,000,000/],
])(
  '%j exits with 2, without a stack trace or a folder',
  { tags: 'slow' },
  async (args, message) => {
    const cwd = scratchFolder();
    const { status, stdout, stderr } = await cli(args, { cwd });
    expect([status, stdout]).toEqual([2, '']);
    expect(stderr).toMatch(message);
    expect(stderr).not.toMatch(/^\s+at /m);
    expect(readdirSync(cwd)).toEqual([]);
  },
);

test(
  '--json prints result.json alone, and a second run leaves the first alone',
  { tags: 'slow' },
  async () => {
    const out = join(scratchFolder(), 'out');
    const args = ['run', CHAIN, '--engine', 'replay', '--json', '--out', out];
    const first = await cli(args);
    const second = await cli([
      ...args,
      '--seed',
      '2',
      '--set',
      'expect=[totals.byteHitRatio > 99%]',
    ]);
    expect([first.status, second.status]).toEqual([0, 1]);
    expect(readFileSync(join(out, 'result.json'), 'utf8')).toBe(first.stdout);
    expect(second.stderr).toMatch(/NOT MET/);
    const inner = /^Results: (.*)$/m.exec(second.stderr)[1];
    expect(JSON.parse(readFileSync(join(inner, 'result.json'), 'utf8')).seed).toBe(2);
  },
);

test('a live run of months is announced with its alternatives', async () => {
  const { stdout } = await cli(['check', 'thesis-single']);
  expect(stdout).toMatch(
    /will take 69\.\d days in real time[^]*--engine replay[^]*run.warmup=100000/,
  );
});

test('Ctrl-C keeps the results so far, marked partial', { tags: 'slow' }, async () => {
  const out = scratchFolder();
  const { child, output, done } = startCli([
    'run',
    CHAIN,
    '--engine',
    'sim',
    '--set',
    'run.duration=10h',
    '--out',
    out,
  ]);
  await eventually(() => /measuring: \d+%, \d/.test(output.stderr));
  child.kill('SIGINT');
  expect((await done).status).toBe(130);
  const { partial, totals } = JSON.parse(readFileSync(join(out, 'result.json'), 'utf8'));
  expect(partial).toBe(true);
  expect(totals.started).toBeGreaterThan(0);
  expect(readFileSync(join(out, 'requests.csv'), 'utf8').split('\n')).toHaveLength(
    totals.requests + 2,
  );
  expect(existsSync(join(out, 'logs', 'a1.log'))).toBe(true);
});
