import { PolicyError } from '../../model/object-cache/object-cache.js';
import { InputError } from '../../topology/input-error.js';
import type { Result } from '../results/result.js';
import { RunError, messageOf } from '../system/run-error.js';
import { isDiskFailure, reasonOf } from '../system/text.js';
import { startWatchdog } from '../system/watchdog.js';

export const EXIT = { done: 0, failed: 1, badInput: 2, invalid: 3, interrupted: 130 } as const;

/** Prints an error and gives the exit status. Only a defect of Streambed's own gets a stack trace. */
export function reportFailure(error: unknown): number {
  const isExplained = [InputError, RunError, PolicyError].some((kind) => error instanceof kind);
  if (isDiskFailure(error))
    console.error(`Cannot write ${error.path ?? 'a file'}: ${reasonOf(error)}.`);
  else console.error(isExplained ? messageOf(error) : error);
  return error instanceof InputError ? EXIT.badInput : EXIT.failed;
}

/** Invalid timing comes before a failed condition, since it may be the cause. */
export function exitStatusOf(result: Result): number {
  if (result.error !== null) return EXIT.failed;
  if (result.partial) return EXIT.interrupted;
  if (result.fidelity.verdict === 'invalid') return EXIT.invalid;
  return result.expect.every(({ passed }) => passed) ? EXIT.done : EXIT.failed;
}

/** npm passes on a Ctrl-C that the terminal has sent already, and that is no second one. */
const ECHO_MS = 150;
const SECOND_SIGNAL = 'Ended without waiting. "streambed report" recovers what a run had measured.';

/** Node gives a thread no signals through `process.on`, only through the binding behind it. */
const END_ON_SECOND_SIGNAL = `
  const { Signal } = process.binding('signal_wrap');
  let firstMs;
  for (const name of ['SIGINT', 'SIGTERM']) {
    const signal = new Signal();
    signal.onsignal = () => {
      firstMs ??= performance.now();
      if (performance.now() - firstMs < ${ECHO_MS}) return;
      end(${EXIT.interrupted}, ${JSON.stringify(SECOND_SIGNAL)});
    };
    signal.start(require('node:os').constants.signals[name]);
  }
`;

/** Aborts on Ctrl-C, or on a request to end. A second one ends the process, even if it is stuck. */
export function interruption(): AbortSignal {
  const controller = new AbortController();
  const abort = (): void => controller.abort();
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, abort);
  // Without the binding, a second signal is at least left to end the process as it would any other.
  startWatchdog(END_ON_SECOND_SIGNAL).on('error', () => {
    for (const signal of ['SIGINT', 'SIGTERM']) process.off(signal, abort).once(signal, abort);
  });
  return controller.signal;
}
