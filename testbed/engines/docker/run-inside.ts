// A run whose controller is a container of the project. Compose has started all the others.
import { existsSync } from 'node:fs';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { RunError } from '../../system/run-error.js';
import type { Job } from '../engine.js';
import type { Launcher } from '../processes/launcher.js';
import { tailOfLog } from '../processes/processes.js';
import { conduct } from './conduct.js';
import { PROJECT_LABEL, containersOf, type NodeContainer } from './containers.js';
import { SOCKET_PATH, projectBus } from './layout.js';
import { lifelines } from './lifelines.js';
import { needsDockerSocket } from './project.js';

async function siblingContainers(): Promise<Map<string, NodeContainer>> {
  if (!existsSync(SOCKET_PATH)) {
    throw new RunError(
      'To kill and pause containers the controller needs the Docker socket, and this project ' +
        'was written without such faults. Write it again with "streambed compose".',
    );
  }
  const { connectDocker } = await import('./docker-client.js');
  const docker = await connectDocker(`unix://${SOCKET_PATH}`);
  const { Config } = await docker.getContainer(hostname()).inspect();
  return containersOf(docker, Config.Labels[PROJECT_LABEL]!);
}

export async function runInside(job: Job, logsPath: string): Promise<void> {
  const containers = needsDockerSocket(job.world.scenario) ? await siblingContainers() : undefined;
  const started = new Set<string>();
  const launcher: Launcher = {
    async start(name) {
      // Only faults restart, kill and pause, and with those there is a socket.
      const own = (): NodeContainer => containers!.get(name)!;
      if (started.has(name)) await own().start();
      started.add(name);
      const logPath = join(logsPath, `${name}.log`);
      const { container, ended } = await lifelines.follow(name, logPath, job.signal);
      return {
        identity: { container },
        ended,
        kill: () => own().kill(),
        pause: () => own().pause(),
        resume: () => own().resume(),
        logTail: () => Promise.resolve(tailOfLog(logPath)),
      };
    },
  };
  await conduct(job, launcher, projectBus());
}
