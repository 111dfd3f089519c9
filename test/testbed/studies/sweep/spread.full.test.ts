import { readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { connect } from 'nats';
import { expect, test } from 'vitest';
import { PACKAGE_ROOT } from '../../../../testbed/system/paths.js';
import { cli, eventually, startCli } from '../../../support/cli.js';
import { FINISHED, resultIn, settings } from '../../../support/docker.js';
import { startAgent, startServer } from '../../../support/hosts.js';
import { CHAIN, scratchFolder } from '../../../support/scenarios.js';

const SWEEP = [
  ...['sweep', 'demo', '--engine', 'sim', '--vary', 'catalog.videos=200,400', '--seeds', '6'],
  ...settings('run.warmup=500', 'run.duration=5s'),
];
const OWN_POLICY = [
  ...['sweep', CHAIN, '--engine', 'replay', '--seeds', '2', '--vary', 'run.requests=50,100'],
  ...settings(
    'nodes={origin: {role: origin}, c1: {role: community, parent: e, arrivals: 5/s}, ' +
      'e: {role: cache, parent: origin, capacity: 50MB, policy: ./examples/second-request.ts}}',
    // Its world is larger than one message.
    'catalog.videos=100000',
    'links=[]',
    'expect=[]',
  ),
];

const jetStream = () => `jetstream { store_dir: "${scratchFolder()}" }`;
const spread = (url: string) => ['--nats', url, '--spread'];
const agentOn = (url: string, host: string, ...options: string[]) =>
  startAgent(host, ['--nats', url, '--cores', '1', ...options]);
const runsTaken = (agent) => agent.output.match(/took run \d+/g) ?? [];
const summaryIn = (folder: string) => readFileSync(join(folder, 'summary.csv'), 'utf8');

async function localSummary(args: string[]) {
  const out = scratchFolder();
  const { status, stderr } = await cli([...args, '--out', out], { cwd: PACKAGE_ROOT });
  expect(status, stderr).toBe(0);
  return summaryIn(out);
}

test('a sweep that loses one of two agents half-way gives the summary of a local one', async () => {
  const { url } = await startServer(jetStream());
  const [east, west] = await Promise.all([agentOn(url, 'east'), agentOn(url, 'west')]);
  const out = scratchFolder();
  // The first to begin a third run is killed with that run in hand.
  let killed;
  for (const agent of [east, west]) {
    agent.child.stderr.on('data', () => {
      if (runsTaken(agent).length >= 3) (killed ??= agent).child.kill('SIGKILL');
    });
  }
  const { status, stdout, stderr } = await cli([...SWEEP, ...spread(url), '--out', out, '--json']);
  expect(status, stderr).toBe(0);
  expect(summaryIn(out)).toBe(await localSummary(SWEEP));
  expect(runsTaken(killed === east ? west : east)).toContain(runsTaken(killed).at(-1));
  const { agents } = JSON.parse(stdout);
  expect(agents.east + agents.west).toBe(12);
  expect(stderr).toContain(`Runs by agent: east ${agents.east}, west ${agents.west}.`);
  expect(readFileSync(join(out, 'runs.csv'), 'utf8').match(/,west$/gm)).toHaveLength(agents.west);

  const client = await connect({ servers: url });
  const { streams } = await (await client.jetstreamManager()).getAccountInfo();
  await client.close();
  expect(streams).toBe(0);
});

test('a spread sweep is resumed after Ctrl-C, and outlives a restart of its broker', async () => {
  const server = await startServer(jetStream());
  const agent = await agentOn(server.url, 'east');
  const out = scratchFolder();
  const args = [...SWEEP, ...spread(server.url), '--out', out];
  const first = startCli(args);
  await eventually(() => runsTaken(agent).length >= 2);
  first.child.kill('SIGINT');
  expect((await first.done).status).toBe(130);

  const takenBefore = runsTaken(agent).length;
  const second = startCli(args);
  await eventually(() => runsTaken(agent).length > takenBefore);
  server.child.kill('SIGKILL');
  await server.closed;
  await startServer(`listen: "127.0.0.1:${server.port}"\n${jetStream()}`);
  const { status, stdout, stderr } = await second.done;
  expect(status, stderr).toBe(0);
  expect(stderr).toMatch(/Resuming: \d+ of 12/);
  expect(stdout).toContain('12 of 12 runs measured. Runs by agent: east 12.');
});

test('an own policy travels, but only to agents that trust scenarios', async () => {
  const { url } = await startServer(jetStream());
  const wary = await agentOn(url, 'wary');
  const out = scratchFolder();
  const sweep = () => cli([...OWN_POLICY, ...spread(url), '--out', out], { cwd: PACKAGE_ROOT });
  expect((await sweep()).stderr).toMatch(/--trust-scenarios. None has it: wary/);
  await agentOn(url, 'trusting', '--trust-scenarios');
  const { stdout, stderr } = await sweep();
  expect(stdout, stderr).toContain('Runs by agent: trusting 4.');
  expect(runsTaken(wary)).toEqual([]);
  expect(summaryIn(out)).toBe(await localSummary(OWN_POLICY));
});

test('a broker without JetStream, or without agents, is named before anything is written', async () => {
  const [plain, empty] = await Promise.all([startServer(), startServer(jetStream())]);
  const out = scratchFolder();
  for (const [args, status, message] of [
    [[...SWEEP, ...spread(plain.url)], 1, 'has no JetStream'],
    [[...SWEEP, ...spread(empty.url)], 1, 'No agent answers'],
    [[...SWEEP, '--spread'], 2, 'add --nats URL'],
    [['run', CHAIN, '--engine', 'sim', ...spread(plain.url)], 2, 'Only a live run'],
  ]) {
    expect(await cli([...args, '--out', out])).toMatchObject({
      status,
      stderr: expect.stringContaining(message),
    });
  }
  expect(readdirSync(out)).toEqual([]);
});

test('a spread run uses every agent, keeps a named host, and says where each node ran', async () => {
  const { url } = await startServer();
  const run = ['run', CHAIN, ...spread(url), ...settings('run.duration=1s', 'run.tolerance=5s')];
  expect((await cli([...run, '--out', scratchFolder()])).stderr).toContain('No agent answers');
  await Promise.all([agentOn(url, 'east'), agentOn(url, 'west')]);
  const out = scratchFolder();
  const pinned = settings('nodes.origin.host=west', 'expect=[]');
  const { status, stderr } = await cli([...run, ...pinned, '--out', out]);
  expect(status, stderr).toBeOneOf(FINISHED);
  const { nodes, fidelity } = resultIn(out);
  expect(nodes.origin.host).toBe('west');
  expect(new Set(Object.values(nodes).map(({ host }) => host))).toEqual(new Set(['east', 'west']));
  expect(Object.keys(fidelity.hosts.clocks).sort()).toEqual(['east', 'west']);
});
