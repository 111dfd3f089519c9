// The entry point of a node's process: `node node-main.js <name>`.
import { openLog } from '../node-log.js';
import type { BusAddress } from './bus.js';
import { BUS_VARIABLE } from './harness-protocol.js';
import { joinRun } from './node-process.js';

const MEAN_COLLECTION_GAP_MS = 60_000;

const name = process.argv[2]!;
const log = openLog(name);

process.on('uncaughtException', (error) => {
  log.write('error', error.message, { stack: error.stack });
  process.exit(1);
});

/**
 * Left alone, V8 lets tens of megabytes of dead frames gather before it looks for them. A random
 * gap keeps the nodes from pausing together.
 */
function collectGarbageLater(): void {
  const gapMs = MEAN_COLLECTION_GAP_MS * (0.5 + Math.random());
  setTimeout(() => {
    globalThis.gc?.();
    collectGarbageLater();
  }, gapMs).unref();
}

collectGarbageLater();
await joinRun(JSON.parse(process.env[BUS_VARIABLE]!) as BusAddress, name, log);
