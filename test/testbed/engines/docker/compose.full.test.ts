import { chownSync, cpSync, existsSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { expect, test } from 'vitest';
import { PACKAGE_ROOT } from '../../../../testbed/system/paths.js';
import {
  FINISHED,
  Project,
  describeWithDocker,
  docker,
  inspect,
  onlyRunOf,
  resultIn,
  settings,
} from '../../../support/docker.js';
import { CHAIN, faults, scratchFolder } from '../../../support/scenarios.js';

describeWithDocker('Compose projects', () => {
  test('the cooperative tree builds from the clone, and leaves its run to its owner', async () => {
    const project = new Project(scratchFolder());
    const { folder } = project;
    for (const name of ['compose.yaml', 'scenario.yaml']) {
      cpSync(join(PACKAGE_ROOT, 'docker', 'thesis-cooperative', name), join(folder, name));
    }
    project.edit('compose.yaml', (text) => text.replace('../..', PACKAGE_ROOT));
    project.edit('scenario.yaml', (text) => text.replace('duration: 60s', 'duration: 3s'));
    if (process.getuid() === 0) chownSync(folder, 4321, 4321);
    await project.compose('build');
    // It returns only when every container has ended by itself.
    const output = await project.compose('up');
    const run = onlyRunOf(folder);
    expect(output).toContain(`Results: runs/${basename(run)}`);
    expect(output).not.toMatch(/Building|Built|authentication error|\/srv\/streambed/);
    const result = resultIn(run);
    expect(result).toMatchObject({ engine: 'docker', partial: false, totals: { failed: 0 } });
    expect(result.totals.started).toBeGreaterThan(0);
    expect(result.nodes.a3.container).toMatch(/^[\da-f]{12}$/);
    expect(readFileSync(join(run, 'logs', 'a3.log'), 'utf8')).toContain('"msg":"ready"');
    expect(statSync(join(run, 'result.json')).uid).toBe(statSync(folder).uid);
    await project.down();

    // The stage that holds the whole context is in the cache by now.
    const [context] = await docker(
      ...['build', '--quiet', '--target=build', '-f', join(PACKAGE_ROOT, 'docker', 'Dockerfile')],
      ...['NODE', 'NATS'].flatMap((kind) => {
        const image = process.env[`STREAMBED_${kind}_IMAGE`];
        return image ? [`--build-arg=${kind}_IMAGE=${image}`] : [];
      }),
      PACKAGE_ROOT,
    );
    const list = 'fs.readdirSync("/source/docker").join(" ")';
    expect(await docker('run', '--rm', context, 'node', '-p', list)).toEqual([
      'Dockerfile assemble.js',
    ]);
  }, 600_000);

  test("reads the scenario's files, takes a first kill in place, and a second up during it", async () => {
    const trace = join(scratchFolder(), 'a $5 line.trace');
    writeFileSync(trace, '1\n'.repeat(5));
    const project = await Project.write(
      CHAIN,
      ...settings(
        'nodes={no: {role: origin}, controller: {role: community, parent: no, arrivals: 5/s, patience: 2s}}',
        `links=[{between: [no, controller], trace: "${trace}"}]`,
        'run.duration=100s',
        faults(),
      ),
    );
    const schedule =
      'faults: [{ at: 0.1s, for: 0.2s, kill: "no" }, { at: 3s, kill: ["no", broker] }]';
    project.edit('scenario.yaml', (text) => text.replace('faults: []', schedule));
    await project.compose('up', '-d');
    await expect
      .poll(async () => (await project.status()).faults, { timeout: 60_000 })
      .toHaveLength(3);
    const ids = () => Promise.all(['no', 'controller'].map((name) => project.containerOf(name)));
    const before = await ids();
    await project.compose('up', '-d');
    expect(await ids()).toEqual(before);
    expect((await project.streambed('status')).stdout).toMatch(/^no +origin +dead/m);

    const { status, stdout } = await project.streambed('down');
    expect([status, stdout]).toEqual([
      expect.toBeOneOf(FINISHED),
      expect.stringContaining('Results: runs/'),
    ]);
    // The broker is brought back for the last reports.
    expect(stdout).not.toContain('did not hand in');
    expect(resultIn(onlyRunOf(project.folder))).toMatchObject({
      error: null,
      partial: false,
      nodes: { no: { restarts: 1 } },
    });
    await project.down();
  });

  test('says what is wrong with a scenario or with --scale, and then all containers end', async () => {
    const project = await Project.write(CHAIN);
    const sound = readFileSync(join(project.folder, 'scenario.yaml'), 'utf8');
    const refusalOf = async (scenario, ...args) => {
      project.edit('scenario.yaml', () => scenario);
      const output = await project.compose('up', ...args);
      expect(await project.exitStatus()).toBe(2);
      expect((await inspect(await project.containerOf('c2'))).State.Running).toBe(false);
      return output;
    };
    expect(await refusalOf(sound.replace('arrivals:', 'arivals:'))).toMatch(
      /scenario.yaml:\d+: .*arivals.*Did you mean "arrivals"/,
    );
    const third = 'nodes:\n  c3: { role: community, parent: a1, arrivals: 1/s }';
    expect(await refusalOf(sound.replace('nodes:', third))).toContain(
      'The project has no container for c3. Write it again',
    );
    expect(existsSync(join(project.folder, 'runs'))).toBe(false);
    expect(await refusalOf(sound, '--scale', 'a2=2')).toContain('a2 has more than one container');
    await project.down();
  });
});
