import { afterAll, beforeAll, expect, test } from 'vitest';
import { baseImages } from '../../../../testbed/engines/docker/image.js';
import { cli } from '../../../support/cli.js';
import { FINISHED, describeWithDocker, resultIn, settings } from '../../../support/docker.js';
import { CHAIN, scratchFolder } from '../../../support/scenarios.js';

describeWithDocker('nodes on a broker in a container', () => {
  let broker;

  beforeAll(async () => {
    const { GenericContainer, Wait } = await import('testcontainers');
    const { variable, fallback } = baseImages().find(({ argument }) => argument === 'NATS_IMAGE');
    broker = await new GenericContainer(process.env[variable] ?? fallback)
      .withCommand(['--user', 'viewer', '--pass', 'p@ss'])
      .withExposedPorts(4222)
      .withWaitStrategy(Wait.forLogMessage('Server is ready'))
      .start();
  });

  afterAll(() => broker?.stop());

  function runAs(credentials, out = scratchFolder()) {
    const url = `nats://${credentials}@${broker.getHost()}:${broker.getMappedPort(4222)}`;
    const short = settings('run.duration=2s', 'run.tolerance=5s');
    return cli(['run', CHAIN, '--nats', url, '--out', out, ...short]);
  }

  test('start every viewer on sound bytes', async () => {
    const out = scratchFolder();
    expect((await runAs('viewer:p%40ss', out)).status).toBeOneOf(FINISHED);
    const { totals } = resultIn(out);
    expect(totals).toMatchObject({ failed: 0, corruptFrames: 0 });
    expect(totals.byPrefixFrom.origin.startupMs.p50).toBeGreaterThanOrEqual(262);
  });

  test('are told of a wrong password, which is not shown', async () => {
    const { status, stderr } = await runAs('viewer:mistyped');
    expect(status).toBe(1);
    expect(stderr).toContain('Authorization Violation');
    expect(stderr).not.toContain('mistyped');
  });
});
