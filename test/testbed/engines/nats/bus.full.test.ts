import { describe, expect, test } from 'vitest';
import { connectOrExplain } from '../../../../testbed/engines/nats/bus.js';
import { cli } from '../../../support/cli.js';
import { startServer } from '../../../support/hosts.js';
import { mutualTls, userNkey } from '../../../support/nats-credentials.js';
import { CHAIN, faults, scratchFolder } from '../../../support/scenarios.js';

const PAIR = [
  'nodes={origin: {role: origin}, c1: {role: community, parent: origin, arrivals: 5/s}}',
  'links=[]',
  'run.tolerance=5s',
].flatMap((setting) => ['--set', setting]);

const connects = async (url, files?) =>
  (await connectOrExplain({ url, files, runId: 'x' })).close();

describe.each(['', 'handshake_first: true'])('TLS with "%s"', (settings) => {
  test.each([
    ['IP:127.0.0.1', '127.0.0.1', 'localhost'],
    ['DNS:localhost', 'localhost', '127.0.0.1'],
  ])('takes a certificate for %s at %s, and not at %s', async (name, right, wrong) => {
    const { config, files } = mutualTls(name, settings);
    const { port } = await startServer(config);
    await connects(`tls://${right}:${port}`, files);
    await expect(connects(`tls://${wrong}:${port}`, files)).rejects.toThrow(/does not match/);
  });
});

test('tls:// never falls back to plain text', async () => {
  const { port } = await startServer();
  await expect(connects(`tls://127.0.0.1:${port}`)).rejects.toThrow('does not offer TLS');
});

test('a seed file may hold the public key too', async () => {
  const { config, options } = userNkey();
  await connects((await startServer(config)).url, { nkeyFile: options[1] });
});

test('a password with / and % is taken, and never printed', async () => {
  const { port } = await startServer('authorization { user: ann, password: "se/cret%" }');
  await connects(`nats://ann:se/cret%@127.0.0.1:${port}`);
  for (const server of [`127.0.0.1:${port}`, '127.0.0.1:port']) {
    const url = `nats://bob:se/cret%@${server}`;
    const { stderr } = await cli(['run', CHAIN, '--nats', url, '--out', scratchFolder()]);
    expect(stderr).toMatch(/Authorization Violation|Expected a URL/);
    expect(stderr).not.toContain('cret');
  }
});

const denying = (permissions) =>
  `authorization { users: [{ user: ann, password: p, permissions: { ${permissions} } }] }`;

test.each([
  [denying('publish: { deny: "streambed.>" }'), /refused a publish to streambed\..*permission/],
  [denying('subscribe: { deny: "streambed.>" }'), /refused a subscription to streambed/],
  ['max_payload: 512', /at most 512 bytes.*max_payload/],
])('the refusal of a broker with %s is reported', async (config, reason) => {
  const url = (await startServer(config)).url.replace('//', '//ann:p@');
  const args = ['run', CHAIN, ...PAIR, '--nats', url, '--out', scratchFolder()];
  const { status, stderr } = await cli(args);
  expect(stderr).toMatch(reason);
  expect(stderr).not.toContain('did not become ready');
  expect(status).toBe(1);
});

test('up holds a fault that repeats, with a schedule too long for one message', async () => {
  const [cwd, origin] = [scratchFolder(), 'origin-with-a-name-that-takes-up-room'];
  const settings = [
    `nodes={${origin}: {role: origin}, c1: {role: community, parent: ${origin}, arrivals: 1/s}}`,
    'links=[]',
    'run.tolerance=5s',
    faults({ at: '0s', for: '1s', every: '2s', degrade: [origin, 'c1'], latency: '30ms' }),
  ].flatMap((setting) => ['--set', setting]);
  const { stdout, stderr } = await cli(['up', CHAIN, ...settings], { cwd });
  expect(stderr).toBe('');
  const down = await cli(['down', '--run', /is up as (\w+)/.exec(stdout)[1]], { cwd });
  expect(stdout).toMatch(/goes down by itself after 5/);
  expect(down.stdout).toMatch(/0\.0 +degrade/);
});
