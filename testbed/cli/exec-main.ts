// The `streambed` command inside a container, as in `docker compose exec controller streambed status`.
import { existsSync } from 'node:fs';
import { connect } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { CONTROLLER_VARIABLE, PROJECT_PATH, READY_PATH } from '../engines/docker/layout.js';
import { LIFELINE_PORT } from '../engines/docker/lifeline-protocol.js';
import { enterProject } from './enter-project.js';

const NEED_THE_RUN = ['status', 'fault', 'down'];
const LOOK_EVERY_MS = 100;

/** If the run never begins, this process ends with the container. */
async function joinRun(): Promise<void> {
  if (!existsSync(READY_PATH)) console.error('Waiting for the run to begin.');
  while (!existsSync(READY_PATH)) await sleep(LOOK_EVERY_MS);
  // The controller stays while this is open, so that `down` can print its answer.
  connect(LIFELINE_PORT, '127.0.0.1')
    .on('error', () => undefined)
    .unref();
}

const args = process.argv.slice(2);
const needsRun =
  NEED_THE_RUN.includes(args[0] ?? '') && !args.some((arg) => /^(-h|--help)$/.test(arg));
const controller = process.env[CONTROLLER_VARIABLE];
if (existsSync(PROJECT_PATH)) {
  enterProject();
  if (needsRun) await joinRun();
} else if (needsRun && controller !== undefined) {
  console.error(
    `Ask the controller: docker compose exec ${controller} streambed ${args.join(' ')}`,
  );
  process.exit(2);
}
await import('./main.js');
