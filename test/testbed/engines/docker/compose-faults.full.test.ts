import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { freePort } from '../../../../testbed/engines/programs/install.js';
import { cli, eventually } from '../../../support/cli.js';
import {
  Project,
  describeWithDocker,
  onlyRunOf,
  resultIn,
  settings,
} from '../../../support/docker.js';
import { CHAIN, scratchFolder } from '../../../support/scenarios.js';

/** Longer than the tolerance, so that a pause which passed for lateness would spoil the verdict. */
const PAUSE_MS = 5000;
const CALM = settings('run.tolerance=3s', 'run.warmup=500', 'run.payload=sized');

const namesOf = (faults) => faults.map(({ kind, target }) => `${kind} ${target}`);

/** Waits until the run has so many faults, and the last is in force or is over. */
const untilFault = (project, count, state) =>
  eventually(async () => {
    const { faults } = await project.status();
    return faults.length === count && (faults.at(-1).endMs === null) === (state === 'in force');
  });

describeWithDocker('a held Compose project', () => {
  test("takes Docker's commands and its own as faults, and repeats them on sim", async () => {
    const port = await freePort();
    const project = await Project.write(CHAIN, '--hold', '--dashboard-port', `${port}`, ...CALM);
    const states = async () => (await project.streambed('status')).stdout;
    await project.compose('up', '-d');
    // Quiet seconds, to set the faults against.
    await eventually(async () => (await project.status()).totals.started >= 20);

    await project.compose('kill', 'a2');
    await untilFault(project, 1, 'in force');
    expect(await states()).toMatch(/^a2 +proxy-a +dead/m);
    expect(await project.streambed('fault', 'mend', '0.0')).toMatchObject({
      status: 2,
      output: expect.stringContaining('"docker compose start"'),
    });
    await project.compose('start', 'a2');
    await untilFault(project, 1, 'over');

    await project.compose('pause', 'a1');
    await Promise.all([untilFault(project, 2, 'in force'), sleep(PAUSE_MS)]);
    expect(await states()).toMatch(/^a1 +proxy-a +paused/m);
    await project.compose('unpause', 'a1');
    await untilFault(project, 2, 'over');

    await project.compose('restart', 'c1');
    await untilFault(project, 3, 'over');
    await project.compose('restart', 'broker');
    await untilFault(project, 4, 'over');

    expect((await project.streambed('fault', 'kill', 'origin')).stdout).toContain(
      '4.0  kill origin',
    );
    await untilFault(project, 5, 'in force');
    const dashboard = `http://127.0.0.1:${port}`;
    const mending = { method: 'POST', headers: { 'content-type': 'application/json' }, body: '{}' };
    expect(await (await fetch(`${dashboard}/mend`, mending)).json()).toEqual({
      message: 'Mended: kill origin.',
    });
    await eventually(async () => (await project.status()).nodes.origin.restarts === 1);

    // It is still stopped when the project goes down.
    await project.compose('stop', 'b1');
    await untilFault(project, 6, 'in force');
    await project.down();

    const run = onlyRunOf(project.folder);
    const result = resultIn(run);
    const made = ['kill a2', 'pause a1', 'kill c1', 'kill broker', 'kill origin', 'kill b1'];
    expect(namesOf(result.faults)).toEqual(made);
    expect(result).toMatchObject({
      partial: false,
      error: null,
      nodes: { a1: { restarts: 0 }, a2: { restarts: 1 }, c1: { restarts: 1 } },
    });
    const [kill, pause] = result.faults;
    expect(pause.endMs - pause.atMs).toBeGreaterThanOrEqual(PAUSE_MS);
    expect(Math.min(kill.viewersAffected, pause.viewersAffected)).toBeGreaterThan(0);
    expect(result.fidelity.reasons).toEqual([]);

    const scenario = join(run, 'scenario.yaml');
    expect(parse(readFileSync(scenario, 'utf8')).faults).toHaveLength(made.length);
    const repeat = await cli([
      'run',
      scenario,
      '--engine',
      'sim',
      '--json',
      '--out',
      scratchFolder(),
    ]);
    const windowsOf = ({ faults }) =>
      faults.map(({ kind, target, atMs, endMs }) => [kind, target, atMs, endMs]);
    expect(windowsOf(JSON.parse(repeat.stdout))).toEqual(windowsOf(result));
  });

  test('survives a pause of the broker or of everything, a late --scale, and ends with a node paused', async () => {
    const small = settings(
      'nodes={origin: {role: origin}, c1: {role: community, parent: origin, arrivals: 5/s, patience: 2s}}',
      'links=[]',
    );
    const project = await Project.write(CHAIN, '--hold', ...CALM, ...small);
    await project.compose('up', '-d');
    await project.status();

    await project.compose('pause', 'broker');
    await untilFault(project, 1, 'in force');
    await project.compose('unpause', 'broker');
    await untilFault(project, 1, 'over');

    await project.compose('up', '-d', '--scale', 'c1=2');
    await eventually(async () =>
      (await project.compose('logs', 'controller')).includes('c1 has more than one container'),
    );

    await project.compose('pause');
    await sleep(1500);
    await project.compose('unpause');
    await eventually(async () =>
      (await project.status()).fidelity.reasons
        .join()
        .includes('"docker compose pause" without a name'),
    );

    await project.compose('pause', 'origin');
    await eventually(async () =>
      (await project.streambed('status')).stdout.match(/^origin .* paused/m),
    );
    await project.down();
    const result = resultIn(onlyRunOf(project.folder));
    expect(result).toMatchObject({ partial: false, error: null });
    expect(namesOf(result.faults)).toEqual(expect.arrayContaining(['kill broker', 'pause origin']));
  });
});
