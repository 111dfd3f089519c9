import { appendFileSync } from 'node:fs';
import { join } from 'node:path';
import { formatDuration } from '../../../topology/format.js';
import { RunError, messageOf } from '../../system/run-error.js';
import type { Bus } from '../nats/bus.js';
import type { Running } from '../processes/launcher.js';
import { tailOfLog } from '../processes/processes.js';
import { LEASE_MS, agentOf, type AgentEndpoint } from './agent-protocol.js';
import { checkVersion } from './roll-call.js';

const POLL_EVERY_MS = 500;
const ORDER_TIMEOUT_MS = 10_000;

interface RemoteLife {
  logPath: string;
  logBytes: number;
  end(how: string): void;
}

/** One host as a controller sees it: it starts nodes through the agent, and copies their logs. */
export class RemoteHost {
  private readonly agent: AgentEndpoint;
  private readonly lives = new Map<number, RemoteLife>();
  private livesStarted = 0;
  private heardAtMs = performance.now();
  private timer: NodeJS.Timeout | undefined;
  private polling: Promise<void> | undefined;

  constructor(
    bus: Bus,
    private readonly host: string,
    private readonly runId: string,
    private readonly logsPath: string,
  ) {
    this.agent = agentOf(bus, host);
  }

  async greet(): Promise<void> {
    const { host } = this;
    const { version } = await this.agent.call('hello', null, ORDER_TIMEOUT_MS).catch(() => {
      throw new RunError(
        `No agent answers for the host "${host}". On that machine, run:\n` +
          `  streambed agent --nats URL --host ${host}`,
      );
    });
    checkVersion({ host, version });
  }

  async start(node: string): Promise<Running> {
    const { agent, host, runId } = this;
    const life = this.livesStarted++;
    const failing = (verb: string) => (error: unknown) => {
      throw new RunError(`The agent on ${host} did not ${verb} ${node}: ${messageOf(error)}`);
    };
    const answer = await agent
      .call('start', { runId, life, node }, ORDER_TIMEOUT_MS)
      .catch(failing('start'));
    if ('refusal' in answer) return failing('start')(answer.refusal);
    this.heardAtMs = performance.now();
    this.timer ??= setInterval(() => void this.poll(), POLL_EVERY_MS);
    const logPath = join(this.logsPath, `${node}.log`);
    const ordering = (action: 'kill' | 'pause' | 'resume') => async (): Promise<void> => {
      await agent.call('signal', { runId, life, action }, ORDER_TIMEOUT_MS).catch(failing(action));
    };
    return {
      identity: { pid: answer.pid, host },
      ended: new Promise((end) => this.lives.set(life, { logPath, logBytes: 0, end })),
      kill: ordering('kill'),
      pause: ordering('pause'),
      resume: ordering('resume'),
      logTail: () => Promise.resolve(tailOfLog(logPath)),
    };
  }

  /** An agent that cannot be told ends the nodes by itself, when the lease runs out. */
  async close(): Promise<void> {
    clearInterval(this.timer);
    if (this.livesStarted === 0) return;
    await this.polling;
    await this.poll();
    await this.agent.call('release', { runId: this.runId }).catch(() => undefined);
  }

  private poll(): Promise<void> {
    return (this.polling ??= this.fetchNews()
      .catch(() => {
        if (performance.now() - this.heardAtMs < LEASE_MS / 2) return;
        const silence = formatDuration(LEASE_MS / 2);
        for (const life of this.lives.keys()) {
          this.end(life, `was lost: its agent has been silent for ${silence}`);
        }
      })
      .finally(() => (this.polling = undefined)));
  }

  private async fetchNews(): Promise<void> {
    const logBytes = new Map([...this.lives].map(([life, { logBytes }]) => [life, logBytes]));
    const news = await this.agent.call('poll', { runId: this.runId, logBytes });
    this.heardAtMs = performance.now();
    for (const { life, log, ended } of news) {
      const known = this.lives.get(life)!;
      if (log.length > 0) appendFileSync(known.logPath, log);
      known.logBytes += log.length;
      logBytes.delete(life);
      if (ended !== undefined) this.end(life, ended);
    }
    for (const life of logBytes.keys()) this.end(life, 'was lost: its agent no longer knows it');
  }

  private end(life: number, how: string): void {
    this.lives.get(life)?.end(`on ${this.host} ${how}`);
    this.lives.delete(life);
  }
}
