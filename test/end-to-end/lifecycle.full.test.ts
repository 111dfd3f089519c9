import { chmodSync, mkdirSync, readFileSync, readdirSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { findBrokerBinary } from '../../testbed/engines/nats/broker-binary.js';
import { Bus } from '../../testbed/engines/nats/bus.js';
import { LocalBroker } from '../../testbed/engines/processes/local-broker.js';
import { ProcessGroup } from '../../testbed/engines/processes/processes.js';
import { cli, eventually, startCli } from '../support/cli.js';
import { CHAIN, scratchFolder } from '../support/scenarios.js';

const LENIENT = ['--set', 'run.tolerance=5s'];
const resultIn = (folder) => JSON.parse(readFileSync(join(folder, 'result.json'), 'utf8'));

function isAlive(pid) {
  try {
    process.kill(pid, 0);
    // An orphan that has ended stays a zombie where nothing reaps it, as in some containers.
    return process.platform !== 'linux' || !/\) Z /.test(readFileSync(`/proc/${pid}/stat`, 'utf8'));
  } catch {
    return false;
  }
}

/** By node, and the broker's too. */
function pidsIn(folder) {
  const logs = join(folder, 'logs');
  const pidOf = (file) =>
    Number(
      /"pid":(\d+)|^\[(\d+)\]/
        .exec(readFileSync(join(logs, file), 'utf8'))
        .slice(1)
        .join(''),
    );
  return Object.fromEntries(
    readdirSync(logs).map((file) => [file.replace('.log', ''), pidOf(file)]),
  );
}

async function startChain(...args) {
  const out = scratchFolder();
  const started = startCli([
    'run',
    CHAIN,
    '--out',
    out,
    '--set',
    'run.duration=100s',
    ...LENIENT,
    ...args,
  ]);
  await eventually(() => started.output.stderr.includes('measuring'));
  return { ...started, out, pids: pidsIn(out) };
}

const waitMs = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

test('Ctrl-C keeps the results so far, and ends every process', async () => {
  const { child, done, out, pids } = await startChain();
  expect(new Set(Object.values(pids)).size).toBe(7);
  await waitMs(2000);
  child.kill('SIGINT');
  expect((await done).status).toBe(130);
  expect(resultIn(out)).toMatchObject({ partial: true, nodes: { a1: { pid: pids.a1 } } });
  expect(resultIn(out).totals.started).toBeGreaterThan(0);
  expect(Object.values(pids).filter(isAlive)).toEqual([]);
});

test('no process outlives a SIGKILL of the command, not even a stopped one', async () => {
  const { child, pids } = await startChain();
  process.kill(pids.b1, 'SIGSTOP');
  expect(Object.values(pids).every(isAlive)).toBe(true);
  child.kill('SIGKILL');
  await eventually(() => !Object.values(pids).some(isAlive), 10_000);
});

test('a node that dies is named with the end of its log', async () => {
  const { done, out, pids } = await startChain();
  process.kill(pids.a2, 'SIGKILL');
  const { status, stderr } = await done;
  expect(status).toBe(1);
  expect(stderr).toMatch(/Node a2 was ended by SIGKILL. Its log ends:\n.*"node":"a2"/);
  expect(resultIn(out)).toMatchObject({ partial: true, error: expect.stringContaining('a2') });
  expect(Object.values(pids).filter(isAlive)).toEqual([]);
});

test('a run that asks more than the machine can carry is invalid, in bounded memory', async () => {
  const overload = [
    'catalog.bitrate=200Mbps',
    'links.*.bandwidth=1000Gbps',
    'nodes.c*.arrivals=200/s',
    'nodes.c*.patience=1s',
    'run.duration=2s',
    'run.leadIn=0s',
  ];
  const args = [
    'run',
    CHAIN,
    '--json',
    '--out',
    scratchFolder(),
    ...overload.flatMap((setting) => ['--set', setting]),
  ];
  const { status, stdout } = await cli(args);
  const { fidelity, nodes } = JSON.parse(stdout);
  expect([status, fidelity.verdict]).toEqual([3, 'invalid']);
  expect(fidelity.reasons.join()).toMatch(/\b(origin|[abc][12])\b.*payload=sized/);
  // The viewers ask for about 60 GB.
  for (const node of Object.values(nodes)) expect(node.peakMemoryBytes).toBeLessThan(1e9);
});

describe('the broker', () => {
  test('of the user keeps two runs apart, and needs its token', async () => {
    const processes = new ProcessGroup();
    try {
      const broker = new LocalBroker(
        await findBrokerBinary(),
        processes,
        join(scratchFolder(), 'broker.log'),
      );
      await broker.start();
      await expect(
        Bus.connect({ url: broker.url.replace(/\w+@/, ''), runId: 'x' }),
      ).rejects.toThrow(/authorization/i);
      const runOn = (seed) =>
        cli([
          'run',
          CHAIN,
          '--nats',
          broker.url,
          '--json',
          '--seed',
          seed,
          '--set',
          'run.requests=15',
          '--out',
          scratchFolder(),
          ...LENIENT,
        ]);
      for (const { status, stdout } of await Promise.all(['1', '2'].map(runOn))) {
        const { totals, nodes } = JSON.parse(stdout);
        expect([
          status,
          totals.started,
          totals.corruptFrames,
          nodes.a1.requests + nodes.a2.requests,
        ]).toEqual([0, 15, 0, 15]);
      }
    } finally {
      await processes.close();
    }
  });

  test('that is installed is preferred, and named if it fails', async () => {
    const bin = join(scratchFolder(), 'bin');
    mkdirSync(bin);
    writeFileSync(join(bin, 'nats-server'), '#!/bin/sh\necho out of order\nexit 7\n');
    chmodSync(join(bin, 'nats-server'), 0o755);
    const env = { ...process.env, PATH: bin + delimiter + process.env.PATH };
    const { status, stderr } = await cli(['run', CHAIN, '--out', scratchFolder()], { env });
    expect(status).toBe(1);
    expect(stderr).toMatch(/nats-server exited with status 7. Its log ends:\nout of order/);
  });
});

test('what is done by hand to a topology that is up is recorded, and repeats', async () => {
  const [cwd, out] = [scratchFolder(), scratchFolder()];
  const id = /is up as (\w+)/.exec(
    (await cli(['up', CHAIN, '--out', out, ...LENIENT], { cwd })).stdout,
  )[1];
  const tell = (...args) => cli([...args, '--run', id], { cwd });
  const status = async () => JSON.parse((await tell('status', '--json')).stdout);
  let down;
  try {
    const { pid } = (await status()).nodes.a2;
    expect((await tell('fault', 'kill', 'a3')).status).toBe(2);
    await tell('fault', 'kill', 'a2');
    await eventually(() => !isAlive(pid));
    expect((await tell('status')).stdout).toMatch(/a2 +proxy-a +dead/);
    await tell('fault', 'cut', 'origin', 'b1', '--for', '200ms');
    await tell('fault', 'mend', '0.0');
    await eventually(async () => (await status()).nodes.a2.pid !== pid);
  } finally {
    down = await tell('down');
  }
  expect(down.status).toBe(0);
  await eventually(() => !Object.values(pidsIn(out)).some(isAlive));
  const again = await cli(['run', join(out, 'scenario.yaml'), '--engine', 'sim', '--json'], {
    cwd,
  });
  const outline = ({ faults, totals }) => [
    totals.requests,
    faults.map(({ kind, target, atMs, endMs }) => [kind, target, atMs, endMs]),
  ];
  expect(resultIn(out).faults.map(({ kind }) => kind)).toEqual(['kill', 'cut']);
  expect(outline(JSON.parse(again.stdout))).toEqual(outline(resultIn(out)));
});
