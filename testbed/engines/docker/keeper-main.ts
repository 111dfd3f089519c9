// The first process in the container of a node or the broker: `node keeper-main.js <name> [port]`.
// Where the project has a controller, it holds a connection to it, the lifeline. That carries orders
// and the log, and shows what Docker does to the container. Its end stops the container.
import { once } from 'node:events';
import { connect, type Socket } from 'node:net';
import { hostname } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import { FreezeWatch } from '../node/freeze-watch.js';
import { UNANNOUNCED_FAULTS_VARIABLE } from '../node/pause-guard.js';
import { forwardToLoopback } from './forward.js';
import { KeptProcess } from './kept-process.js';
import { CONTROLLER_VARIABLE } from './layout.js';
import {
  LIFELINE_PORT,
  addressesOf,
  lineOf,
  messagesFrom,
  type ControllerMessage,
  type KeeperMessage,
  type Order,
} from './lifeline-protocol.js';

const CONNECT_EVERY_MS = 200;
const PATIENCE_MS = 300_000;
/** After `docker stop`, the controller has this long to take the node's last measurements. */
const STOP_TIMEOUT_MS = 2000;

// Whatever else runs in a container ends with its first process.
const exit = (): never => process.exit(0);

function fail(reason: string): never {
  console.error(reason);
  return process.exit(1);
}

async function reach(controller: string): Promise<Socket> {
  while (performance.now() < PATIENCE_MS) {
    const [host] = await addressesOf(controller);
    const socket = host && connect({ host, port: LIFELINE_PORT, noDelay: true });
    if (socket && (await once(socket, 'connect').catch(() => false))) return socket;
    await sleep(CONNECT_EVERY_MS);
  }
  return fail(`The service "${controller}" did not come up. Start the whole project.`);
}

/** Runs the container's process as the controller orders. */
class Keeper {
  private kept: KeptProcess | undefined;
  private isStopping = false;
  private readonly watch = new FreezeWatch((froze) => void this.tell({ froze }));

  constructor(
    private readonly name: string,
    private readonly lifeline: Socket,
  ) {}

  async run(): Promise<void> {
    void this.tell({ hello: { name: this.name, container: hostname() } });
    for await (const { order, refusal } of messagesFrom<ControllerMessage>(this.lifeline)) {
      if (refusal !== undefined) fail(refusal);
      if (order) await this.obey(order);
    }
  }

  stop(): void {
    if (!this.kept) exit();
    this.isStopping = true;
    void this.tell({ stopping: true });
    setTimeout(exit, STOP_TIMEOUT_MS);
  }

  private async obey(order: Order): Promise<void> {
    if (order === 'start') this.kept ??= this.start();
    else if (order !== 'kill') this.kept?.signal(order === 'pause' ? 'SIGSTOP' : 'SIGCONT');
    else {
      await this.kept?.kill();
      this.kept = undefined;
      if (this.isStopping) exit();
      void this.tell({ killed: true });
    }
  }

  private start(): KeptProcess {
    const env = { [UNANNOUNCED_FAULTS_VARIABLE]: '1' };
    const kept = new KeptProcess(this.name, env, (output) => void this.tell({ output }));
    void kept.ended.then(async ({ how, status }) => {
      if (kept.wasKilled) return;
      await this.tell({ ended: how });
      process.exit(status);
    });
    return kept;
  }

  private tell(message: KeeperMessage): Promise<unknown> {
    // After a freeze, word of it goes first.
    this.watch.look();
    return new Promise((sent) => this.lifeline.write(lineOf(message), sent));
  }
}

const [name, port] = process.argv.slice(2) as [string, string?];
const controller = process.env[CONTROLLER_VARIABLE];
let keeper: Keeper | undefined = undefined;
for (const signal of ['SIGTERM', 'SIGINT'])
  process.on(signal, () => (keeper ? keeper.stop() : exit()));
if (port !== undefined) forwardToLoopback(Number(port));
if (controller === undefined) {
  process.exit((await new KeptProcess(name, {}, () => undefined).ended).status);
}
keeper = new Keeper(name, await reach(controller));
await keeper.run();
exit();
