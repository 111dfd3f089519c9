import { withRoom } from '../../../model/collections.js';
import { scramble } from '../../../model/random.js';
import { formatCount } from '../../../topology/format.js';
import { InputError } from '../../../topology/input-error.js';
import type { TraceSettings } from '../../../topology/trace-field.js';
import { IdTable } from './id-table.js';
import { UNKNOWN_OFFSET, WHOLE, type Batch, type Caller, type Consumer } from './intake.js';
import { hasSegmentEnding } from './segment-urls.js';

/** Each id is a string for a while, and each request is kept, since they must be put in order. */
export const MAX_OBJECTS = 5_000_000;
export const MAX_REQUESTS = 100_000_000;
/** Safari begins by asking for two bytes, and then asks from the start again. */
const PROBE_BYTES = 2;
const STATED_KEPT = 10_000;

/** All requests of a scenario's trace, as columns. */
export class RequestList implements Consumer {
  readonly objects = new IdTable();
  readonly clients = new IdTable();
  readonly times = 'required';
  readonly isScenario: boolean | undefined;
  site: string | undefined;
  nodes: ReadonlySet<string> | undefined;
  namesSenders = false;
  /** By request: a hash of its token, or 0. Empty if none has one. */
  tokens = new Int32Array(0);
  /** The first few playing times that the log states. */
  readonly statedSegmentsMs: number[] = [];
  keys = new Int32Array(0);
  sizes = new Float64Array(0);
  timesMs = new Float64Array(0);
  clientOf = new Int32Array(0);
  /** Empty unless the trace is a log. */
  private starts = new Float64Array(0);
  private length = 0;
  /** The requests' indices by time. Known after `finish`. */
  order = new Uint32Array(0);

  constructor(
    private readonly settings: TraceSettings,
    caller: Caller,
  ) {
    this.isScenario = caller.isScenario;
  }

  knowsByPath(path: string): boolean {
    return this.settings.pattern === undefined && hasSegmentEnding(path);
  }

  noteMarks(request: number, token: string, segmentMs: number): void {
    if (segmentMs > 0 && this.statedSegmentsMs.length < STATED_KEPT)
      this.statedSegmentsMs.push(segmentMs);
    if (token === '') return;
    let hash = 0;
    for (let at = 0; at < token.length; at++)
      hash = Math.imul(hash, 0x01000193) ^ token.charCodeAt(at);
    (this.tokens = withRoom(this.tokens, request))[request] = scramble(hash) >>> 2 || 1;
  }

  /** By key. Each has its host, so that several traces name an object alike. */
  ids(): string[] {
    const { site = '' } = this;
    return this.objects.ids().map((id) => (id.startsWith('/') ? site + id : id));
  }

  take({ keys, sizes, timesMs, clients, starts }: Batch): void {
    const first = this.length;
    const length = (this.length += keys.length);
    if (this.objects.size > MAX_OBJECTS || length > MAX_REQUESTS) {
      throw new InputError(
        `A community takes at most ${formatCount(MAX_REQUESTS)} requests for ` +
          `${formatCount(MAX_OBJECTS)} objects. Cut it short, or use "streambed replay".`,
      );
    }
    (this.keys = withRoom(this.keys, length)).set(keys, first);
    (this.sizes = withRoom(this.sizes, length)).set(sizes, first);
    (this.timesMs = withRoom(this.timesMs, length)).set(timesMs, first);
    (this.clientOf = withRoom(this.clientOf, length)).set(clients, first);
    if (!starts) return;
    const isFirstOfLog = this.starts.length === 0;
    (this.starts = withRoom(this.starts, length)).set(starts, first);
    if (isFirstOfLog) this.starts.fill(WHOLE, 0, first);
  }

  /** Where in its object a request began, or `WHOLE`. */
  startOf(request: number): number {
    return this.starts[request] ?? WHOLE;
  }

  get knowsClients(): boolean {
    return this.clients.size > 1 || this.clients.ids().some((id) => id !== '' && id !== '-');
  }

  /** Sorts by time, and places the parts that the log does not: each where its client's last ended. */
  finish(gapMs: number): void {
    const { keys, sizes, timesMs, clientOf, starts } = this;
    this.order = Uint32Array.from({ length: this.length }, (_, request) => request);
    this.order.sort((a, b) => timesMs[a]! - timesMs[b]! || a - b);
    if (!starts.includes(UNKNOWN_OFFSET)) return;
    const wholeBytes = new Float64Array(this.objects.size);
    for (const request of this.order) {
      const key = keys[request]!;
      if (starts[request] === WHOLE) wholeBytes[key] = Math.max(wholeBytes[key]!, sizes[request]!);
    }
    const reached = new Map<string, { end: number; atMs: number }>();
    for (const request of this.order) {
      if (starts[request] !== UNKNOWN_OFFSET) continue;
      const [key, bytes, atMs] = [keys[request]!, sizes[request]!, timesMs[request]!];
      const name = `${clientOf[request]!} ${key}`;
      const last = reached.get(name);
      const follows =
        last && atMs - last.atMs <= gapMs && last.end + bytes <= (wholeBytes[key]! || Infinity);
      const start = (starts[request] = follows ? last.end : 0);
      reached.set(name, { end: bytes <= PROBE_BYTES ? start : start + bytes, atMs });
    }
  }
}
