import { bytesOf } from '../../../model/object-name.js';
import { ArrivingContent, type Reader } from '../../http/content.js';
import type { Exchange } from '../../http/exchange.js';
import type { CacheStatus } from '../../http/messages.js';
import type { NodeContext } from '../../runtime/context.js';
import type { Abort, Freshness } from '../../runtime/program-ports.js';

/** Where bytes came from. */
interface Provenance {
  source: string;
  cache: CacheStatus;
}

/** One fetch by the program, as those who may be answered from it see it. */
export interface ProgramFill {
  /** Unset until the program has had some bytes. */
  provenance?: Provenance;
  /** Whether a request has been counted as its miss. */
  isClaimed?: boolean;
}

/** What comes over HTTP comes between events, so it becomes an event of that moment. */
export function soon(context: NodeContext, action: () => void): void {
  context.at(context.observedMs(), action);
}

/** The program's answer to one request, as content that is still arriving. */
export class ProgramResponse extends ArrivingContent {
  /** The fetches of the object that were under way while it waited. */
  readonly fills: ProgramFill[] = [];
  /** Those of them that it may have caused. */
  readonly ownFills: ProgramFill[] = [];
  /** Whether a fetch travels on its behalf. */
  isForwarded = false;
  /** Called once the request behind it on its connection may go to the program. */
  readonly followers: (() => void)[] = [];
  private provenance: Provenance | undefined;
  private abort: Abort | undefined;
  private isOver = false;

  /** `settled` is called when the answer has begun, or will never come. */
  constructor(
    private readonly context: NodeContext,
    readonly exchange: Exchange,
    readonly id: string,
    private readonly settled: () => void,
  ) {
    super(bytesOf(context.catalog, exchange.request.object));
  }

  /** Says whether it is still wanted. */
  begin(): boolean {
    if (this.isOver) return false;
    const { context, id } = this;
    this.abort = context.program!.request(this.exchange.request.object, id, {
      write: (data, freshness) => this.write(data, freshness),
      fail: (status, reason) =>
        soon(context, () => {
          context.count('errors');
          context.log('warn', `the program ${reason}`, { request: id });
          this.fail(status);
        }),
    });
    return true;
  }

  letNextGo(): void {
    for (const follower of this.followers.splice(0)) follower();
  }

  /** A connection reads each byte once, as it sends it. */
  override read(offsetBytes: number, bytes: number): Uint8Array | undefined {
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

  private write(data: Uint8Array, freshness: Freshness | undefined): void {
    const { context } = this;
    const provenance = (this.provenance ??= this.classify());
    soon(context, () => {
      const { speed } = context.world.scenario.run;
      const expiresMs =
        freshness && (freshness.expiresMs ?? context.nowMs + freshness.lifetimeMs * speed);
      this.append({
        ...provenance,
        expiresMs,
        offsetBytes: this.availableBytes,
        bytes: data.length,
        data,
      });
    });
  }

  /** An answer that begins before any fetch has brought a byte came from the store, and is stale if one was begun. */
  private classify(): Provenance {
    this.settled();
    const own = this.ownFills.find((fill) => fill.provenance && !fill.isClaimed);
    const fill = own ?? this.fills.find((other) => other.provenance);
    if (own) own.isClaimed = true;
    const stored = this.fills.length > 0 ? 'stale' : 'hit';
    const cache = (this.exchange.record.cache = own ? 'miss' : fill ? 'collapsed' : stored);
    return fill?.provenance ?? { source: 'local', cache };
  }
}
