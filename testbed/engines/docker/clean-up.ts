// Removes what a run made, by its label. A note on disk lets `down` do so for a run that crashed.
import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { hostname } from 'node:os';
import { join } from 'node:path';
import type Docker from 'dockerode';
import { readNotes } from '../../system/notes.js';
import { cacheFolder } from '../../system/paths.js';
import { RunError, messageOf } from '../../system/run-error.js';
import { RUN_LABEL } from './layout.js';

const GONE = 404;

export interface DockerRun {
  runId: string;
  endpoint: string;
}

type Note = DockerRun & { machine: string; pid: number };

const notesFolder = (): string => join(cacheFolder(), 'docker-runs');
const notePath = ({ runId }: DockerRun): string => join(notesFolder(), `${runId}.json`);

/** To be called before the run makes anything. */
export function noteRun(run: DockerRun): void {
  const note: Note = { ...run, machine: hostname(), pid: process.pid };
  mkdirSync(notesFolder(), { recursive: true });
  writeFileSync(notePath(run), JSON.stringify(note));
}

function unlessGone(error: unknown): void {
  if ((error as { statusCode?: number }).statusCode !== GONE) throw error;
}

/**
 * Docker can miscount a network's containers when several join or leave at once (moby/moby#43286).
 * It then keeps the empty network until it is restarted, which is no reason to fail a run.
 */
async function removeNetwork(network: Docker.Network): Promise<void> {
  try {
    await network.remove();
  } catch (error) {
    if (!messageOf(error).includes('has active endpoints')) throw error;
    const { Name, Containers } = await network.inspect();
    if (Object.keys(Containers ?? {}).length > 0) throw error;
    console.error(
      `Docker will not remove the network ${Name}, though it is empty. That does no harm to the ` +
        `run. After Docker's next restart, "docker network rm ${Name}" removes it.`,
    );
  }
}

/** Gives the number of containers that it removed. */
export async function removeRun(run: DockerRun): Promise<number> {
  const { connectDocker } = await import('./docker-client.js');
  const filters = { label: [`${RUN_LABEL}=${run.runId}`] };
  try {
    const docker = await connectDocker(run.endpoint);
    const containers = await docker.listContainers({ all: true, filters });
    await Promise.all(
      containers.map(({ Id }) =>
        docker.getContainer(Id).remove({ force: true, v: true }).catch(unlessGone),
      ),
    );
    for (const { Id } of await docker.listNetworks({ filters })) {
      await removeNetwork(docker.getNetwork(Id)).catch(unlessGone);
    }
    rmSync(notePath(run), { force: true });
    return containers.length;
  } catch (error) {
    throw new RunError(
      `The containers of run ${run.runId} may remain. ${messageOf(error).trim()}\n` +
        `"streambed down" tries again, unless you delete ${notePath(run)}`,
    );
  }
}

function isAlive(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch {
    // A process that may not be signalled is another user's, and so not the run's.
    return false;
  }
}

function crashedRuns(): Note[] {
  return readNotes<Note>(notesFolder()).filter(
    ({ machine, pid }) => machine === hostname() && !isAlive(pid),
  );
}

/** Clears up after this user's runs whose process is gone, and says what came of each. */
export function removeLeftovers(): Promise<string[]> {
  return Promise.all(
    crashedRuns().map((run) =>
      removeRun(run).then(
        (count) => `Removed the ${count} containers that the crashed run ${run.runId} left.`,
        messageOf,
      ),
    ),
  );
}
