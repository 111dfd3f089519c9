import { MAX_NODES, objectionToName } from '../../../topology/groups.js';
import { InputError } from '../../../topology/input-error.js';
import { packageVersion } from '../../system/paths.js';
import { messageOf } from '../../system/run-error.js';
import type { BrokerAccess, Bus } from '../nats/bus.js';
import { agentOf, type AgentEndpoint, type Life } from './agent-protocol.js';
import { HostedRun } from './hosted-run.js';

export interface AgentSetup {
  host: string;
  /** Nodes reach the broker as their agent does, so no credentials travel between machines. */
  access: BrokerAccess;
  leaseMs: number;
  tell(event: string): void;
}

/** Starts this package's nodes on its machine, for any controller that can reach the broker. */
export class Agent {
  private readonly runs = new Map<string, { hosted: HostedRun; lease: NodeJS.Timeout }>();
  private readonly own: AgentEndpoint;
  private isClosed = false;

  constructor(
    private readonly bus: Bus,
    private readonly setup: AgentSetup,
  ) {
    this.own = agentOf(bus, setup.host);
  }

  async listen(): Promise<void> {
    const { own, runs, setup } = this;
    if (await own.call('hello', null).catch(() => false)) {
      throw new InputError(
        `An agent for the host "${setup.host}" is running already. Stop it, or use another name.`,
      );
    }
    const failed = (error: unknown): void => setup.tell(`Ignored a call: ${messageOf(error)}`);
    own.answer('hello', () => ({ version: packageVersion() }), failed);
    own.answer('start', (order) => this.start(order), failed);
    own.answer(
      'signal',
      async ({ runId, life, action }) => {
        if (!['kill', 'pause', 'resume'].includes(action)) throw new Error('unknown action');
        await runs.get(runId)?.hosted.lives.get(life)?.running[action]();
        return null;
      },
      failed,
    );
    own.answer(
      'poll',
      ({ runId, logBytes }) => {
        runs.get(runId)?.lease.refresh();
        return runs.get(runId)?.hosted.news(logBytes) ?? [];
      },
      failed,
    );
    own.answer('release', async ({ runId }) => (await this.end(runId, 'it is over'), null), failed);
    await this.bus.flush();
  }

  async close(): Promise<void> {
    this.isClosed = true;
    await Promise.all([...this.runs.keys()].map((runId) => this.end(runId, 'the agent stops')));
  }

  /** Names from the network become arguments, paths and subjects, so each is checked. */
  private objectionTo({ runId, life, node }: Life & { node: unknown }): string | undefined {
    if (this.isClosed) return 'The agent is stopping.';
    if (typeof runId !== 'string' || !/^[\da-f]{16}$/.test(runId)) return 'This is no run id.';
    if (!Number.isSafeInteger(life) || this.runs.get(runId)?.hosted.lives.has(life)) {
      return 'This is no new process number.';
    }
    let processes = 0;
    for (const { hosted } of this.runs.values()) processes += hosted.processCount;
    if (processes >= MAX_NODES) return `It runs ${MAX_NODES} nodes already.`;
    return objectionToName(typeof node === 'string' ? node : '');
  }

  private start(order: Life & { node: string }): { pid?: number } | { refusal: string } {
    const refusal = this.objectionTo(order);
    if (refusal !== undefined) return { refusal };
    const { runId, life, node } = order;
    const { access, leaseMs } = this.setup;
    const run = this.runs.get(runId) ?? {
      hosted: new HostedRun({ ...access, runId }),
      lease: setTimeout(() => void this.end(runId, 'its controller is silent'), leaseMs),
    };
    this.runs.set(runId, run);
    const { pid } = run.hosted.start(life, node).identity;
    this.setup.tell(`Run ${runId}: started ${node}.`);
    return { pid };
  }

  private async end(runId: string, reason: string): Promise<void> {
    const run = this.runs.get(runId);
    if (!run) return;
    this.runs.delete(runId);
    clearTimeout(run.lease);
    await run.hosted.close();
    this.setup.tell(`Run ${runId}: ended its nodes, since ${reason}.`);
  }
}
