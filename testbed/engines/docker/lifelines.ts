import { appendFileSync } from 'node:fs';
import { createServer, type Socket } from 'node:net';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import { formatDuration } from '../../../topology/format.js';
import { RunError } from '../../system/run-error.js';
import { LIFELINE_PORT, type LifelineMessage } from './layout.js';

const ARRIVAL_TIMEOUT_MS = 60_000;
/** Containers look for the controller several times a second; one that misses it would linger. */
const SHORTEST_LIFE_MS = 3000;

interface Arrival {
  container: string;
  messages: AsyncGenerator<LifelineMessage, undefined>;
}

async function* messagesFrom(socket: Socket): Arrival['messages'] {
  try {
    for await (const line of createInterface({ input: socket })) {
      yield JSON.parse(line) as LifelineMessage;
    }
  } catch {
    socket.destroy();
  }
  return undefined;
}

async function copyLog({ messages }: Arrival, logPath: string): Promise<string> {
  for await (const { output, ended } of messages) {
    if (ended !== undefined) return ended;
    appendFileSync(logPath, output ?? '');
  }
  return 'was stopped with its container';
}

/** The controller's end of the connections that a project's containers hold to it. */
class Lifelines {
  private readonly sockets = new Set<Socket>();
  private readonly arrivals = new Map<string, Arrival>();
  private readonly server = createServer((socket) => void this.greet(socket));
  private openedAtMs = 0;

  open(): void {
    this.openedAtMs = performance.now();
    this.server.listen(LIFELINE_PORT);
  }

  /** Waits for the container of a node or the broker, and copies its output from then on. */
  async follow(
    name: string,
    logPath: string,
    signal: AbortSignal,
  ): Promise<{ container: string; ended: Promise<string> }> {
    const deadlineMs = performance.now() + ARRIVAL_TIMEOUT_MS;
    while (!this.arrivals.has(name)) {
      if (performance.now() > deadlineMs) {
        throw new RunError(
          `The container of ${name} did not come up in ${formatDuration(ARRIVAL_TIMEOUT_MS)}. ` +
            `See "docker compose logs". If ${name} is new, write the project again.`,
        );
      }
      await sleep(20, undefined, { signal });
    }
    const arrival = this.arrivals.get(name)!;
    this.arrivals.delete(name);
    return { container: arrival.container, ended: copyLog(arrival, logPath) };
  }

  /** Stops every container of the project. */
  async close(): Promise<void> {
    await sleep(Math.max(0, this.openedAtMs + SHORTEST_LIFE_MS - performance.now()));
    this.server.close();
    for (const socket of this.sockets) socket.destroy();
  }

  private async greet(socket: Socket): Promise<void> {
    this.sockets.add(socket.on('error', () => undefined));
    const messages = messagesFrom(socket);
    const hello = (await messages.next()).value?.hello;
    if (hello) this.arrivals.set(hello.name, { container: hello.container, messages });
  }
}

/** One for the process, since it is opened before the scenario is read and must outlast the run. */
export const lifelines = new Lifelines();
