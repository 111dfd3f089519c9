// Policies that never return, disks that fail, and commands that are killed.
import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, test } from 'vitest';
import { readRequests, readResult } from '../../testbed/results/read-run.js';
import { cli, eventually, startCli } from '../support/cli.js';
import { STREAMBED } from '../support/hosts.js';
import { CHAIN, scratchFolder } from '../support/scenarios.js';

const settings = (...list) => list.flatMap((setting) => ['--set', setting]);

function policyFile(name, miss) {
  const path = join(scratchFolder(), name);
  writeFileSync(path, `export default () => ({ hit() {}, miss() { ${miss} } });`);
  return path;
}

const endless = () => policyFile('endless.js', 'console.log("looping"); for (;;);');

const withPolicy = (policy, engine, out = scratchFolder()) => [
  ...['run', CHAIN, '--engine', engine, '--out', out],
  ...settings(
    `nodes={origin: {role: origin}, p1: {role: cache, parent: origin, capacity: 1GB, policy: ${policy}},
      c1: {role: community, parent: p1, arrivals: 3/s}}`,
    'links=[]',
    'run.warmup=0',
    'run.duration=4s',
  ),
];

describe('a policy that never returns', () => {
  test('is named, wherever it runs', async () => {
    const commands = [
      ['check-policy', endless()],
      withPolicy(endless(), 'live'),
      ['sweep', ...withPolicy(endless(), 'replay').slice(1), '--seeds', '1'],
    ];
    for (const { status, stderr } of await Promise.all(commands.map((args) => cli(args)))) {
      expect(stderr).toContain('The policy endless.js has not returned');
      expect(stderr).not.toContain('debugger');
      expect(status).toBe(1);
    }
  });

  test.each(['SIGINT', 'SIGTERM'])('gives way to a second %s', async (signal) => {
    const { child, output, done } = startCli(withPolicy(endless(), 'sim'));
    await eventually(() => output.stderr.includes('looping'));
    for (let times = 0; times < 2; times++) {
      await sleep(1000);
      child.kill(signal);
    }
    const { status, stderr } = await done;
    expect([status, stderr]).toEqual([130, expect.stringContaining('endless.js had not returned')]);
  });
});

test('a slow policy is blamed, and the machine is not', async () => {
  const nap = 'Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 70); return false;';
  const out = scratchFolder();
  expect((await cli(withPolicy(policyFile('slow.js', nap), 'live', out))).status).toBe(3);
  const { fidelity, totals } = readResult(out);
  expect(fidelity.reasons.join('\n')).toMatch(/^p1's own work took .* "request"/m);
  expect(fidelity.reasons.join()).not.toContain('quieter');
  expect(fidelity.nodes.p1.handlerMs).toBeGreaterThan(60 * totals.requests);
});

test.each([
  ['live', 'run.duration=100s'],
  ['replay', 'run.requests=1e8'],
])('after a SIGKILL on %s, report recovers what was measured', async (engine, length) => {
  const out = scratchFolder();
  const args = ['run', CHAIN, '--engine', engine, '--out', out];
  const { child, done } = startCli([...args, ...settings(length, 'nodes.c*.arrivals=5/s')]);
  const checkpoint = join(out, 'checkpoint.json');
  await eventually(() => existsSync(checkpoint));
  await eventually(() => JSON.parse(readFileSync(checkpoint, 'utf8')).result.totals.started > 0);
  child.kill('SIGSTOP');
  expect((await cli(['report', out])).stderr).toContain('is still going');
  expect(existsSync(join(out, 'result.json'))).toBe(false);
  child.kill('SIGKILL');
  await done;
  expect(await cli(['report', out])).toMatchObject({
    status: 0,
    stderr: expect.stringContaining('without a result'),
  });
  const { partial, totals } = readResult(out);
  let rows = 0;
  for await (const row of readRequests(out)) if (row.id) rows++;
  expect([partial, rows > 0, rows]).toEqual([true, true, totals.requests]);
});

const inOwnMounts = (script, ...args) =>
  spawnSync('unshare', ['-rm', 'sh', '-c', script, 'sh', ...args], { encoding: 'utf8' });

describe.skipIf(inOwnMounts('mount -t tmpfs none /mnt').status !== 0)('a disk', () => {
  function runOn(mountOptions, ...args) {
    const disk = scratchFolder();
    const script = `mount -t tmpfs -o ${mountOptions} none ${disk} && exec "$@"`;
    return inOwnMounts(script, ...STREAMBED, ...args, '--out', join(disk, 'a', 'b'));
  }

  test.each([
    ['sim', '8k', 'run.requests=100'],
    ['replay', '100k', 'run.requests=100000'],
  ])('that fills up on %s is named, after the figures', (engine, size, length) => {
    const args = ['run', CHAIN, '--engine', engine, ...settings(length)];
    const { status, stdout, stderr } = runOn(`size=${size}`, ...args);
    expect(stderr).toMatch(/Cannot write .*: the disk is full\.\n$/);
    expect([status, stdout]).toEqual([1, expect.stringContaining('(all)')]);
  });

  test.each(['run', 'sweep'])('that is read-only is named by %s', (command) => {
    const { status, stderr } = runOn('ro', command, CHAIN, '--engine', 'replay');
    expect([status, stderr]).toEqual([2, expect.stringContaining('the file system is read-only')]);
  });
});
