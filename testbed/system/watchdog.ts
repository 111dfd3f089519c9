// Threads that can end the process while its main thread is stuck, and so deaf to signals and timers.
import { Worker } from 'node:worker_threads';

/** Emitted on `process` with a message, just before a watchdog ends it. Only synchronous work counts. */
export const LAST_WORDS = 'streambed:last-words';

/**
 * Only the inspector can interrupt a busy thread. It would announce itself on standard error as the
 * process exits, so that is closed last. A thread that is stuck outside JavaScript is killed.
 */
const PREAMBLE = `
  const { writeSync } = require('node:fs');
  const { workerData } = require('node:worker_threads');
  function end(status, message) {
    setTimeout(() => process.kill(process.pid, 'SIGKILL'), 2000);
    try {
      writeSync(2, message + '\\n');
    } catch {}
    try {
      const session = new (require('node:inspector').Session)();
      session.connectToMainThread();
      session.post('Runtime.evaluate', {
        expression:
          'process.emit("${LAST_WORDS}", ' + JSON.stringify(message) + ');' +
          'process.on("exit", () => process.getBuiltinModule("fs").closeSync(2));' +
          'process.exit(' + status + ')',
      });
      session.disconnect();
    } catch {}
  }
`;

/**
 * `script` may use `workerData` and call `end(status, message)`. It is text, so that it runs the same
 * from source, compiled and bundled. The thread never keeps the process alive, nor fails it.
 */
export function startWatchdog(script: string, workerData?: unknown): Worker {
  const worker = new Worker(PREAMBLE + script, {
    eval: true,
    workerData,
    env: {},
    execArgv: ['--no-deprecation'],
  });
  worker.on('error', () => undefined).unref();
  return worker;
}
