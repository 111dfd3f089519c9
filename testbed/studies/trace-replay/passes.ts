import { setImmediate } from 'node:timers/promises';
import { InputError } from '../../../topology/input-error.js';
import {
  readRequests,
  type ReadOrder,
  type Requests,
  type RequestsSummary,
} from '../../inputs/traces/read-requests.js';
import { isRegularFile, traceFiles } from '../../inputs/traces/trace-files.js';

/** About 100 MB. A longer trace is read again, unless it comes through a pipe. */
const KEPT_REQUESTS = 5_000_000;

export function copyOf<Columns extends object>(columns: Columns): Columns {
  const entries = Object.entries(columns) as [string, Float64Array | undefined][];
  return Object.fromEntries(entries.map(([name, column]) => [name, column?.slice()])) as Columns;
}

/** Goes over a trace, and again where something had to be known first. */
export class Passes {
  /** All requests so far, or undefined once one was let go. */
  private kept: Requests[] | undefined = [];
  private canReread = false;

  constructor(
    private readonly order: ReadOrder,
    private readonly signal: AbortSignal | undefined,
  ) {}

  /** `needsAnother` says whether a second pass is certain by now. Any log may turn out to need one. */
  async first(
    take: (requests: Requests) => void,
    needsAnother: () => boolean,
  ): Promise<RequestsSummary> {
    this.canReread = (await traceFiles(this.order.paths)).every(isRegularFile);
    let count = 0;
    const keepAndTake = (requests: Requests): void => {
      const { keys, sizes, starts } = requests;
      const timesMs = this.order.times === 'unused' ? undefined : requests.timesMs;
      take(requests);
      count += keys.length;
      const isWorthKeeping = needsAnother()
        ? count <= KEPT_REQUESTS || !this.canReread
        : count <= KEPT_REQUESTS && (starts !== undefined || !this.canReread);
      if (isWorthKeeping) this.kept?.push(copyOf({ keys, sizes, starts, timesMs }));
      else this.kept = undefined;
    };
    return readRequests(this.order, keepAndTake, this.signal);
  }

  async again(take: (requests: Requests) => void): Promise<void> {
    if (this.kept) {
      for (const requests of this.kept) {
        take(requests);
        await setImmediate();
      }
      return;
    }
    if (!this.canReread) {
      throw new InputError(
        'Byte ranges begin late in this trace, so it must be read twice. Give it as a file.',
      );
    }
    if (!this.signal?.aborted)
      await readRequests({ ...this.order, video: undefined }, take, this.signal);
  }
}
