// The entry point of a node's process: `node node-main.js <name>`. The build bundles it.
import { RunError } from '../../system/run-error.js';
import type { BusAddress } from '../nats/bus.js';
import { BUS_VARIABLE } from '../nats/harness-protocol.js';
import { openLog } from '../node-log.js';
import { joinRun } from './node-process.js';

const name = process.argv[2]!;
const log = openLog(name);

process.on('uncaughtException', (error) => {
  log.write('error', error.message, error instanceof RunError ? {} : { stack: error.stack });
  process.exit(1);
});

await joinRun(JSON.parse(process.env[BUS_VARIABLE]!) as BusAddress, name, log);
