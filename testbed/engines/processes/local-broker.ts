import { randomBytes } from 'node:crypto';
import { readFileSync, statSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { PACKAGE_ROOT } from '../../system/paths.js';
import { RunError } from '../../system/run-error.js';
import type { Running } from './launcher.js';
import { runningOf } from './process-launcher.js';
import { tailOfLog, type ProcessGroup } from './processes.js';

const READY_TIMEOUT_MS = 15_000;
export const BROKER_CONFIG_PATH = join(PACKAGE_ROOT, 'testbed', 'engines', 'nats', 'broker.conf');
const ANY_FREE_PORT = -1;

/** A `nats-server` for one run: on a free loopback port, and closed to all without its token. */
export class LocalBroker {
  private readonly token = `t${randomBytes(24).toString('hex')}`;
  private port = ANY_FREE_PORT;

  constructor(
    private readonly binary: string,
    private readonly processes: ProcessGroup,
    private readonly logPath: string,
  ) {}

  get url(): string {
    return `nats://${this.token}@127.0.0.1:${this.port}`;
  }

  /** After a kill it comes back on the same port. */
  async start(): Promise<Running> {
    const { logPath } = this;
    const earlierBytes = statSync(logPath, { throwIfNoEntry: false })?.size ?? 0;
    const args = ['--config', BROKER_CONFIG_PATH, '--port', String(this.port)];
    const child = this.processes.spawn(this.binary, args, logPath, {
      STREAMBED_BROKER_TOKEN: this.token,
      // Go's idle threads spin, on cores that the nodes need.
      GOMAXPROCS: String(Math.ceil(availableParallelism() / 2)),
    });
    const deadlineMs = performance.now() + READY_TIMEOUT_MS;
    let problem: string | undefined;
    while (problem === undefined) {
      const log = readFileSync(logPath).toString('utf8', earlierBytes);
      const port = /client connections on [\d.]+:(\d+)\s/.exec(log)?.[1];
      if (port !== undefined) {
        this.port = Number(port);
        return runningOf(child, logPath);
      }
      problem = await Promise.race([child.ended, sleep(10, undefined)]);
      if (performance.now() > deadlineMs) problem ??= 'did not become ready';
    }
    throw new RunError(
      `The broker ${this.binary} ${problem}. Its log ends:\n${tailOfLog(logPath)}`,
    );
  }
}
