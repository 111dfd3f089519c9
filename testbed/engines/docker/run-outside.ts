// A run whose controller is this process. It makes a project for the run, and removes it afterwards.
import { randomBytes } from 'node:crypto';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import type Docker from 'dockerode';
import { resolveFiles } from '../../inputs/scenario-file.js';
import type { Job } from '../engine.js';
import type { Launcher } from '../processes/launcher.js';
import { freePort } from '../programs/install.js';
import { noteRun, removeRun, type DockerRun } from './clean-up.js';
import { findCompose } from './compose-command.js';
import { conduct } from './conduct.js';
import { containersOf } from './containers.js';
import { connectDocker, findEndpoint } from './docker-client.js';
import { cacheImagesOf, imageOfThisPackage } from './image.js';
import { TOKEN_VARIABLE, projectBus } from './layout.js';
import { copyPackage } from './package-copy.js';
import { COMPOSE_FILE, composeText } from './project.js';

interface RunProject extends DockerRun {
  name: string;
  token: string;
  /** Chosen here, since a port of Docker's choosing would change when a killed broker comes back. */
  brokerPort: number;
}

/** Builds the image if it is not there, and creates the containers without starting them. */
async function create(job: Job, docker: Docker, project: RunProject): Promise<void> {
  const compose = await findCompose();
  const image = imageOfThisPackage();
  // Not the system's temporary folder, which Ubuntu's snap of Docker cannot read.
  const runFolder = job.logsPath === undefined ? resolve() : dirname(job.logsPath);
  const cwd = mkdtempSync(join(runFolder, 'streambed-project-'));
  const env = { DOCKER_HOST: project.endpoint, [TOKEN_VARIABLE]: project.token };
  const naming = ['--file', COMPOSE_FILE, '--project-name', project.name];
  try {
    const files = resolveFiles(job.file);
    const urls = Object.entries(job.world.gatewayUrls ?? {});
    const gatewayPorts = new Map(
      urls.map(([name, url]) => [name, Number(new URL(url).port || 80)]),
    );
    const text = composeText(job.world.scenario, { image, files, gatewayPorts, outside: project });
    writeFileSync(join(cwd, COMPOSE_FILE), text);
    mkdirSync(join(cwd, image.context));
    const found = await Promise.all(
      [image, ...cacheImagesOf(job.world.scenario, image).values()].map(({ tag }) =>
        docker.listImages({ filters: { reference: [tag] } }),
      ),
    );
    if (found.some((images) => images.length === 0)) {
      job.progress({ phase: 'building the image', share: 0, requests: 0 });
      await copyPackage(join(cwd, image.context));
      const building = { cwd, env, signal: job.signal };
      await compose([...naming, 'build', '--force-rm'], 'The image could not be built.', building);
    }
    job.signal.throwIfAborted();
    job.progress({ phase: 'starting', share: 0, requests: 0 });
    // Not interrupted, or the engine could finish making a container after the clean-up.
    const up = [...naming, 'up', '--no-start', '--no-build'];
    await compose(up, 'The containers could not be created.', { cwd, env });
  } finally {
    rmSync(cwd, { recursive: true, force: true });
  }
}

export async function runOutside(job: Job, logsPath: string): Promise<void> {
  const endpoint = await findEndpoint();
  const docker = await connectDocker(endpoint);
  const runId = randomBytes(4).toString('hex');
  const project: RunProject = {
    runId,
    endpoint,
    name: `streambed-${runId}`,
    token: randomBytes(24).toString('hex'),
    brokerPort: await freePort(),
  };
  noteRun({ runId, endpoint });
  try {
    await create(job, docker, project);
    job.signal.throwIfAborted();
    const containers = await containersOf(docker, project.name);
    const launcher: Launcher = {
      start: (name) => containers.get(name)!.run(join(logsPath, `${name}.log`)),
    };
    await conduct(job, launcher, projectBus(`127.0.0.1:${project.brokerPort}`, project.token));
  } finally {
    await removeRun(project);
  }
}
