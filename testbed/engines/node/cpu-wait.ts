import { openSync, readSync } from 'node:fs';
import type { CpuWaitMeter } from '../../../services/runtime/own-work.js';

function openSchedulerStatistics(): number | undefined {
  try {
    return openSync('/proc/thread-self/schedstat', 'r');
  } catch {
    return undefined;
  }
}

/**
 * How long this thread could have run, but had no core. It tells a busy machine from a slow
 * handler, which CPU time does not: a handler may segment. Only Linux says; elsewhere it is 0.
 */
export class CpuWait implements CpuWaitMeter {
  private readonly file = openSchedulerStatistics();
  private readonly buffer = Buffer.alloc(64);
  private takenMs = 0;

  takeMs(): number {
    const { file, buffer, takenMs } = this;
    if (file === undefined) return 0;
    const length = readSync(file, buffer, 0, buffer.length, 0);
    const [, waitedNs] = buffer.toString('latin1', 0, length).split(' ');
    this.takenMs = Number(waitedNs) / 1e6 || takenMs;
    return this.takenMs - takenMs;
  }
}
