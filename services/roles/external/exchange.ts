import type { NodeContext } from '../../runtime/context.js';
import type { Abort, SegmentSink } from '../../runtime/program-ports.js';
import type { SegmentRequest } from '../../http/messages.js';
import { SERVED_COUNTERS, type ServedAs } from '../../http/response.js';
import { ArrivingSegment, type Reader } from '../../http/segment.js';

/** One fetch by the program, as those who may be answered from it see it. */
export interface Fill {
  /** Where its bytes come from. Unset until the program has had some. */
  source?: string;
  /** Whether a request has been counted as its miss. */
  isClaimed?: boolean;
}

/** What comes over HTTP comes between events, so it becomes an event of that moment. */
export function soon(context: NodeContext, action: () => void): void {
  context.at(context.observedMs(), action);
}

/** One request to the program, and its answer as a segment that is still arriving. */
export class Exchange extends ArrivingSegment implements SegmentSink {
  /** The fetches of the segment that were under way while it waited. */
  readonly fills: Fill[] = [];
  /** Those of them that it may have caused. */
  readonly ownFills: Fill[] = [];
  /** Whether a fetch travels on behalf of its session. */
  isForwarded = false;
  /** Called once the request that comes next in its session may go to the program. */
  readonly followers: (() => void)[] = [];
  private answer: { servedAs: ServedAs; source: string } | undefined;
  private abort: Abort | undefined;
  private isOver = false;

  /** `settled` is called when the answer has begun, or will never come. */
  constructor(
    private readonly context: NodeContext,
    readonly request: SegmentRequest,
    readonly id: string,
    private readonly settled: () => void,
  ) {
    super(context.catalog.segmentBytes(request, request.index));
  }

  /** Says whether it is still wanted. */
  begin(): boolean {
    if (this.isOver) return false;
    this.context.count('requests');
    this.abort = this.context.program!.request(this.request, this.id, this);
    return true;
  }

  letNextGo(): void {
    for (const follower of this.followers.splice(0)) follower();
  }

  write(data: Uint8Array): void {
    const { source } = (this.answer ??= this.classify());
    soon(this.context, () => {
      const { index } = this.request;
      const offsetBytes = this.availableBytes;
      this.append({ index, offsetBytes, bytes: data.length, data, source }, source);
    });
  }

  /** The client hears nothing, and asks again after its timeout. */
  fail(reason: string): void {
    soon(this.context, () => {
      this.context.count('errors');
      this.context.log('warn', `the program ${reason}`, { request: this.id });
      for (const reader of this.readers) reader.cancel();
    });
  }

  /** A connection reads each byte once, as it sends it. */
  override read(offsetBytes: number, bytes: number): Uint8Array | undefined {
    this.context.count(SERVED_COUNTERS[this.answer!.servedAs], bytes);
    this.letNextGo();
    return super.read(offsetBytes, bytes);
  }

  override removeReader(reader: Reader): void {
    super.removeReader(reader);
    this.isOver = true;
    this.abort?.();
    this.settled();
    this.letNextGo();
  }

  /** An answer that begins before any fetch has brought a byte came from the store. */
  private classify(): { servedAs: ServedAs; source: string } {
    this.settled();
    const own = this.ownFills.find((fill) => fill.source !== undefined && !fill.isClaimed);
    if (own) {
      own.isClaimed = true;
      return { servedAs: 'miss', source: own.source! };
    }
    this.context.count('hits');
    const source = this.fills.find((fill) => fill.source !== undefined)?.source;
    return source === undefined
      ? { servedAs: 'hit', source: 'local' }
      : { servedAs: 'coalesced', source };
  }
}
