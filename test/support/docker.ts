import { execFile, spawnSync } from 'node:child_process';
import { readFileSync, readdirSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { promisify } from 'node:util';
import { expect, onTestFinished } from 'vitest';
import { EXIT } from '../../testbed/cli/exit.js';
import { cli } from './cli.js';
import { scratchFolder } from './scenarios.js';
import { describeUnless } from './skipping.js';

/** These tests build images, so they use no engine but one that they are given. */
export const describeWithDocker = (name: string, body: () => void) =>
  describeUnless(
    !process.env.DOCKER_HOST && 'DOCKER_HOST names no Docker engine. See docs/guides/docker.md.',
    name,
    body,
  );

export async function docker(...args: string[]) {
  const { stdout } = await promisify(execFile)('docker', args);
  return stdout.split('\n').filter(Boolean);
}

export const inspect = async (container: string) =>
  JSON.parse((await docker('inspect', container)).join(''))[0];

/** How Docker refuses to remove a network, also an empty one whose containers it has miscounted. */
export const IN_USE = 'has active endpoints';

/** Only a try at removing an empty network shows whether anyone could have. */
async function isMiscounted(network: string) {
  if (Object.keys((await inspect(network)).Containers).length > 0) return false;
  return docker('network', 'rm', network).then(
    () => false,
    ({ message }) => message.includes(IN_USE),
  );
}

/** The containers, networks and volumes of a Compose project, but for what Docker cannot remove. */
export async function remainsOf(project: string) {
  const filter = ['--quiet', '--filter', `label=com.docker.compose.project=${project}`];
  const containers = await docker('ps', '--all', ...filter);
  const networks = [];
  for (const network of await docker('network', 'ls', ...filter)) {
    if (containers.length > 0 || !(await isMiscounted(network))) networks.push(network);
  }
  return [...containers, ...networks, ...(await docker('volume', 'ls', ...filter))];
}

/** The words that run Compose: those of COMPOSE_COMMAND, or else the newest that is installed. */
export function composeCommand() {
  const hasPlugin = () => spawnSync('docker', ['compose', 'version']).status === 0;
  process.env.COMPOSE_COMMAND ??= hasPlugin() ? 'docker compose' : 'docker-compose';
  return process.env.COMPOSE_COMMAND.split(' ');
}

/** Less than containers wait for a controller, so that an `up` which hangs is found. */
const COMPOSE_TIMEOUT_MS = 280_000;

/** A project's folder as its user has it. It is taken down when the test ends. */
export class Project {
  constructor(readonly folder: string) {
    onTestFinished(async () => void (await this.attempt('down', '--timeout', '1')));
  }

  static async write(scenario: string, ...args: string[]) {
    const folder = scratchFolder();
    const { status, stderr } = await cli(['compose', scenario, '--out', folder, ...args]);
    expect(status, stderr).toBe(0);
    return new Project(folder);
  }

  get name() {
    return basename(this.folder).toLowerCase();
  }

  attempt(...args: string[]) {
    const [program, ...words] = composeCommand();
    const options = { cwd: this.folder, timeout: COMPOSE_TIMEOUT_MS, killSignal: 9 };
    return new Promise<{ status: unknown; stdout: string; output: string }>((resolve) => {
      execFile(program, [...words, ...args], options, (error, stdout, stderr) =>
        resolve({ status: error ? error.code : 0, stdout, output: stdout + stderr }),
      ).stdin.end();
    });
  }

  /** Gives all that it printed. */
  async compose(...args: string[]) {
    const { status, output } = await this.attempt(...args);
    expect(status, output).toBe(0);
    return output;
  }

  streambed(...args: string[]) {
    return this.attempt('exec', '-T', 'controller', 'streambed', ...args);
  }

  async status() {
    const { status, stdout, output } = await this.streambed('status', '--json');
    expect(status, output).toBe(0);
    return JSON.parse(stdout);
  }

  edit(file: string, change: (text: string) => string) {
    const path = join(this.folder, file);
    writeFileSync(path, change(readFileSync(path, 'utf8')));
  }

  async containerOf(service: string) {
    const labels = [`project=${this.name}`, `service=${service}`];
    const filters = labels.map((label) => `--filter=label=com.docker.compose.${label}`);
    return (await docker('ps', '--all', '--quiet', ...filters))[0];
  }

  /** Waits for the controller to end, and gives its exit status. */
  async exitStatus() {
    return Number(await docker('wait', await this.containerOf('controller')));
  }

  async down() {
    const { status, output } = await this.attempt('down');
    if (!output.includes(IN_USE)) expect(status, output).toBe(0);
    expect(await remainsOf(this.name)).toEqual([]);
  }
}

/** The exit statuses of a whole run. Its verdict depends on what else the machine is doing. */
export const FINISHED = [EXIT.done, EXIT.invalid];

export const resultIn = (folder: string) =>
  JSON.parse(readFileSync(join(folder, 'result.json'), 'utf8'));

export const onlyRunOf = (project: string) =>
  join(project, 'runs', ...readdirSync(join(project, 'runs')));

export const settings = (...overrides: string[]) => overrides.flatMap((set) => ['--set', set]);
