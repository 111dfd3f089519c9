import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { AGENTS_CORNER, agentOf } from '../../../../testbed/engines/hosts/agent-protocol.js';
import { Agent } from '../../../../testbed/engines/hosts/agent.js';
import { Bus } from '../../../../testbed/engines/nats/bus.js';
import { cli, eventually } from '../../../support/cli.js';
import { FINISHED, resultIn, settings } from '../../../support/docker.js';
import { startAgent, startServer } from '../../../support/hosts.js';
import { mediaFolder } from '../../../support/media.js';
import { mutualTls, userCredentials, userNkey } from '../../../support/nats-credentials.js';
import { CHAIN, faults, scratchFolder } from '../../../support/scenarios.js';

const FAR_ORIGIN = settings(
  'nodes={origin: {role: origin, host: far}, c1: {role: community, parent: origin, arrivals: 5/s}}',
  'links=[{between: [origin, c1], latency: 5ms}]',
  'run.duration=1s',
);

async function runWith(options, ...overrides) {
  const out = scratchFolder();
  const args = ['run', CHAIN, '--out', out, ...options, ...FAR_ORIGIN, ...settings(...overrides)];
  return { ...(await cli(args)), out };
}

/** A path to a server that really takes this long each way. */
async function slowPathTo(port, delayMs) {
  const server = createServer({ noDelay: true }, (near) => {
    const far = connect({ port, host: '127.0.0.1', noDelay: true });
    for (const [from, to] of [
      [near, far],
      [far, near],
    ]) {
      from.on('data', (chunk) => setTimeout(() => to.write(chunk), delayMs));
      from.on('close', () => to.destroy()).on('error', () => undefined);
    }
  }).listen(0, '127.0.0.1');
  onTestFinished(() => void server.close());
  await once(server, 'listening');
  return `nats://127.0.0.1:${server.address().port}`;
}

test('an agent starts, pauses and kills a node over TLS, with credentials', async () => {
  const [user, tls] = [userCredentials(), mutualTls()];
  const { url } = await startServer(user.config + tls.config);
  const options = ['--nats', url, ...user.options, ...tls.options];
  const agent = await startAgent('far', options);
  const schedule = faults(
    { at: '0.2s', for: '0.2s', pause: 'origin' },
    { at: '0.6s', for: '0.2s', kill: 'origin' },
  );
  const { status, out } = await runWith(options, 'run.tolerance=5s', schedule);
  expect(status).toBeOneOf(FINISHED);
  const { totals, nodes } = resultIn(out);
  expect([totals.failed, nodes.origin.host, nodes.origin.restarts]).toEqual([0, 'far', 1]);
  expect(readFileSync(join(out, 'logs', 'origin.log'), 'utf8')).toContain('"restarted":true');
  expect(() => process.kill(nodes.origin.pid, 0)).toThrow('ESRCH');
  agent.child.kill('SIGINT');
  expect(await agent.closed).toEqual([0, null]);

  const stranger = await runWith(['--nats', url, ...tls.options]);
  expect(stranger.stderr).toMatch(/Cannot use the broker.*Authorization Violation/);
});

test('a real path that is slower than its link, and clocks as unsure, void the run', async () => {
  const { url, port } = await startServer();
  await startAgent('far', ['--nats', await slowPathTo(port, 25)]);
  const { status, stdout, out } = await runWith(['--nats', url]);
  expect(status).toBe(3);
  expect(stdout).toMatch(/link origin – c1 is to take 5 ms, but the real path between far and/);
  expect(stdout).toMatch(/clocks of far and the controller's machine may differ/);
  expect(resultIn(out).fidelity.hosts.links[0].realLatencyMs).toBeGreaterThan(20);
});

test('a missing agent, a second one, and an untrusted scenario are each named', async () => {
  const user = userNkey();
  const options = ['--nats', (await startServer(user.config)).url, ...user.options];
  expect((await runWith(options)).stderr).toContain('No agent answers for the host "far"');
  await startAgent('far', options);
  expect(await cli(['agent', '--host', 'far', ...options])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('is running already'),
  });
  const { status, stderr } = await runWith(
    options,
    `nodes.origin.media=${mediaFolder()}`,
    'nodes.gw={role: gateway, parent: origin}',
  );
  expect(status).toBe(1);
  expect(stderr).toMatch(/Node origin on far exited with status 1[^]*--trust-scenarios/);
});

test('an agent refuses what is no name, and ends the nodes of a silent controller', async () => {
  const { url } = await startServer();
  const bus = await Bus.connect({ url, runId: AGENTS_CORNER });
  const events = [];
  const tell = (event) => events.push(event);
  const agent = new Agent(bus, { host: 'far', access: { url }, leaseMs: 300, tell });
  onTestFinished(() => agent.close().then(() => bus.close()));
  await agent.listen();
  const order = { runId: '0123456789abcdef', life: 0, node: 'a1' };
  const start = (change) => agentOf(bus, 'far').call('start', { ...order, ...change }, 20_000);
  for (const change of [{ node: '../a1' }, { node: 7 }, { runId: '*' }, { life: '..' }]) {
    expect(await start(change)).toHaveProperty('refusal');
  }
  const { pid } = await start({});
  await eventually(() => events.at(-1).includes('its controller is silent'));
  expect(() => process.kill(pid, 0)).toThrow('ESRCH');
});
