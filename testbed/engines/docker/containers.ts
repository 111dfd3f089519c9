import { appendFileSync } from 'node:fs';
import { Writable } from 'node:stream';
import { finished } from 'node:stream/promises';
import type Docker from 'dockerode';
import { RunError, messageOf } from '../../system/run-error.js';
import type { Running } from '../processes/launcher.js';
import { tailOfLog } from '../processes/processes.js';
import { NODE_LABEL } from './layout.js';

const PROJECT_LABEL = 'com.docker.compose.project';
const SHORT_ID_LENGTH = 12;
const FREEZE_ATTEMPTS = 10;
/** A container is paused and killed only while it runs; if it has just ended, that is the news. */
const NOT_RUNNING = 409;

/** The container of one node, or of the broker. It keeps its id through kills and restarts. */
class NodeContainer {
  constructor(
    private readonly name: string,
    private readonly container: Docker.Container,
  ) {}

  /** Starts it, and copies its output to a file until it ends. */
  async run(logPath: string): Promise<Running> {
    const { container } = this;
    const options = { stream: true, stdout: true, stderr: true };
    const output = await this.explaining('attach to', container.attach(options));
    const log = new Writable({
      write(chunk: Buffer, _encoding, done) {
        appendFileSync(logPath, chunk);
        done();
      },
    });
    (container.modem as Docker['modem']).demuxStream(output, log, log);
    const copied = finished(output, { writable: false }).catch(() => undefined);
    await this.explaining('start', container.start());
    return {
      identity: { container: container.id.slice(0, SHORT_ID_LENGTH) },
      ended: copied.then(() => this.describeEnd()),
      kill: () => this.kill(),
      pause: () => this.pause(),
      resume: () => this.resume(),
      logTail: () => Promise.resolve(tailOfLog(logPath)),
    };
  }

  async kill(): Promise<void> {
    await this.explaining('kill', this.ifRunning(this.container.kill()));
    await this.explaining('kill', this.container.wait());
  }

  async pause(): Promise<void> {
    await this.explaining('pause', this.ifRunning(this.freeze(FREEZE_ATTEMPTS)));
  }

  async resume(): Promise<void> {
    await this.explaining('resume', this.container.unpause());
  }

  /** The runtime gives up if the processes are slow to freeze, as they are on a busy machine. */
  private async freeze(attempts: number): Promise<void> {
    try {
      await this.container.pause();
    } catch (error) {
      if (attempts === 1 || !messageOf(error).includes('unable to freeze')) throw error;
      await this.freeze(attempts - 1);
    }
  }

  private async describeEnd(): Promise<string> {
    try {
      await this.container.wait();
      const { State } = await this.container.inspect();
      return State.OOMKilled
        ? "went over its container's memory limit"
        : `exited with status ${State.ExitCode} in its container`;
    } catch (error) {
      return `was lost with its container (${messageOf(error).trim()})`;
    }
  }

  private async ifRunning(action: Promise<unknown>): Promise<void> {
    await action.catch((error: unknown) => {
      if ((error as { statusCode?: number }).statusCode !== NOT_RUNNING) throw error;
    });
  }

  private explaining<Value>(verb: string, action: Promise<Value>): Promise<Value> {
    return action.catch((error: unknown) => {
      throw new RunError(
        `Docker could not ${verb} the container of ${this.name}: ${messageOf(error).trim()}`,
      );
    });
  }
}

/** A Compose project's containers, by the name of their node. */
export async function containersOf(
  docker: Docker,
  project: string,
): Promise<Map<string, NodeContainer>> {
  const filters = { label: [`${PROJECT_LABEL}=${project}`, NODE_LABEL] };
  return new Map(
    (await docker.listContainers({ all: true, filters })).map(({ Id, Labels }) => {
      const name = Labels[NODE_LABEL]!;
      return [name, new NodeContainer(name, docker.getContainer(Id))];
    }),
  );
}
