import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import Docker from 'dockerode';
import { RunError, messageOf } from '../../system/run-error.js';

const PING_TIMEOUT_MS = 15_000;
const NOT_RUNNING = 'none is running there. Start Docker, or set DOCKER_HOST';
const CAUSE_OF_CODE: Partial<Record<string, string>> = {
  ENOENT: NOT_RUNNING,
  ECONNREFUSED: NOT_RUNNING,
  EACCES: 'permission is denied. Join the group "docker", or use a rootless engine',
  ABORT_ERR: 'it does not answer',
};

/** The engine that the `docker` command would use, in the form of DOCKER_HOST. */
export async function findEndpoint(): Promise<string> {
  if (process.env.DOCKER_HOST) return process.env.DOCKER_HOST;
  try {
    const args = ['context', 'inspect', '--format', '{{.Endpoints.docker.Host}}'];
    return (await promisify(execFile)('docker', args)).stdout.trim();
  } catch (error) {
    const isMissing = (error as NodeJS.ErrnoException).code === 'ENOENT';
    throw new RunError(
      isMissing
        ? 'Docker is not installed: there is no "docker" command. --engine live needs none.'
        : `Docker cannot say which engine to use: ${messageOf(error).trim()}`,
    );
  }
}

function optionsFor(endpoint: string): Docker.DockerOptions {
  const socketPath = /^(?:unix|npipe):\/\/(.+)/.exec(endpoint)?.[1];
  if (socketPath !== undefined) return { socketPath, host: undefined };
  const [, host, port] = /^tcp:\/\/(localhost|127[\d.]+):(\d+)/.exec(endpoint) ?? [];
  if (host !== undefined) return { host, port };
  throw new RunError(
    `The Docker engine at ${endpoint} is not on this machine, so the run could not reach its ` +
      'broker. Write a project with "streambed compose", and run it there.',
  );
}

export async function connectDocker(endpoint: string): Promise<Docker> {
  const docker = new Docker(optionsFor(endpoint));
  try {
    await docker.listContainers({ limit: 1, abortSignal: AbortSignal.timeout(PING_TIMEOUT_MS) });
    return docker;
  } catch (error) {
    const cause = CAUSE_OF_CODE[(error as NodeJS.ErrnoException).code ?? ''] ?? messageOf(error);
    throw new RunError(`Cannot use the Docker engine at ${endpoint}: ${cause.trim()}.`);
  }
}
