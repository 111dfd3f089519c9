import { spawnSync } from 'node:child_process';
import { cpSync, existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { PACKAGE_PATH } from '../../../../testbed/engines/docker/layout.js';
import { copyPackage } from '../../../../testbed/engines/docker/package-copy.js';
import { findBrokerBinary } from '../../../../testbed/engines/nats/broker-binary.js';
import { PACKAGE_ROOT } from '../../../../testbed/system/paths.js';
import { eventually } from '../../../support/cli.js';
import { IN_USE, resultIn, settings } from '../../../support/docker.js';
import { describeUnless } from '../../../support/skipping.js';
import { STREAMBED } from '../../../support/hosts.js';
import { CHAIN, faults, scratchFolder } from '../../../support/scenarios.js';
import { startSwarm } from '../../../support/swarm.js';

const IMAGE = 'streambed:swarm';
const SERVER_PATH = 'usr/local/bin/nats-server';
const SWEEP = ['sweep', CHAIN, '--engine', 'sim', '--seeds', '2', ...settings('run.duration=5s')];

/** It makes engines of its own, but runs only with the other container tests. */
const lack =
  !(process.env.DOCKER_HOST && process.getuid() === 0 && !spawnSync('dockerd', ['-v']).error) &&
  'It needs root and scripts/private-docker.sh. See docs/guides/docker.md.';

/**
 * What docker/Dockerfile makes, which the other container tests build, but as one layer: a private
 * engine may have to copy every layer whole.
 */
async function importImage(machines) {
  const [root, archive] = [scratchFolder(), join(scratchFolder(), 'image.tar')];
  await copyPackage(join(root, PACKAGE_PATH));
  cpSync(await findBrokerBinary(), join(root, SERVER_PATH), { dereference: true });
  const [{ docker, run }] = machines;
  const base = await docker('create', 'streambed-base-node', 'node');
  await docker('export', '--output', archive, base);
  await docker('rm', base);
  await run([
    'tar',
    '--append',
    '--file',
    archive,
    '--mode',
    'a+rX',
    '-C',
    root,
    'opt',
    SERVER_PATH,
  ]);
  const changes = ['--change', 'USER 1000:1000', '--change', 'ENV PATH=/usr/local/bin:/bin'];
  await Promise.all(machines.map((each) => each.docker('import', ...changes, archive, IMAGE)));
}

/** One may stay only if Docker has miscounted its containers, and nobody could remove it. */
async function expectNoNetwork(docker) {
  const left = () => docker('network', 'ls', '--quiet', '--filter', 'name=streambed');
  await eventually(async () => (await left()) === '').catch(async () => {
    await expect(docker('network', 'rm', await left())).rejects.toThrow(IN_USE);
  });
}

describeUnless(lack, 'a Swarm of two machines', () => {
  test(
    'runs the demo over both, with a kill, and a sweep, and leaves nothing',
    { timeout: 600_000 },
    async () => {
      const machines = await startSwarm();
      const [manager, worker] = machines;
      await importImage(machines);
      const tokenFile = join(scratchFolder(), 'token');
      const deploy = join(PACKAGE_ROOT, 'docker', 'swarm', 'deploy.sh');
      const advice = await manager.run([deploy, IMAGE], { STREAMBED_TOKEN_FILE: tokenFile });
      const spread = /streambed run demo (.*)/.exec(advice)[1].split(' ');
      const token = readFileSync(tokenFile, 'utf8');
      expect(await manager.docker('service', 'inspect', 'streambed_machine')).not.toContain(token);

      const ofService = ['--quiet', '--filter', 'name=streambed_machine'];
      const containers = await Promise.all(
        machines.map(({ docker }) => docker('ps', ...ofService)),
      );
      const out = scratchFolder();
      // Whether frames were on time depends on what else this machine is doing.
      const demo = settings(
        'run.duration=8s',
        'run.tolerance=10s',
        faults({ at: '2s', for: '2s', kill: 'a1' }),
      );
      await manager.run([...STREAMBED, 'run', 'demo', ...demo, ...spread, '--out', out]);
      const { nodes, totals, partial, fidelity } = resultIn(out);
      const hosts = new Set(Object.values(nodes).map(({ host }) => host));
      expect(hosts).toEqual(new Set(['east', 'west-example']));
      expect([partial, totals.corruptFrames, nodes.a1.restarts]).toEqual([false, 0, 1]);
      expect(totals.requests).toBeGreaterThan(totals.failed);
      expect(totals.originBytes).toBeGreaterThan(0);
      expect(fidelity.hosts.links.map(({ latencyMs }) => latencyMs)).toEqual([100]);
      for (const [index, { docker }] of machines.entries()) {
        expect(await docker('top', containers[index])).not.toContain('node-main');
      }

      const sweep = [...STREAMBED, ...SWEEP, ...spread, '--out', scratchFolder()];
      expect(await worker.run(sweep)).toContain('2 of 2 runs measured. Runs by agent:');
      const stranger = manager.run([...STREAMBED, ...SWEEP, ...spread.slice(0, 2), '--spread']);
      await expect(stranger).rejects.toThrow('Authorization Violation');

      await manager.docker('stack', 'rm', 'streambed');
      expect(await manager.docker('secret', 'ls', '--quiet')).toBe('');
      for (const { docker } of machines) {
        await eventually(async () => (await docker('ps', '--all', '--quiet')) === '');
        await expectNoNetwork(docker);
        expect(await docker('volume', 'ls', '--quiet')).toBe('');
      }
      await Promise.all(machines.map(({ stop }) => stop()));
      for (const { endpoint } of machines) {
        expect(existsSync(dirname(new URL(endpoint).pathname))).toBe(false);
      }
    },
  );
});
