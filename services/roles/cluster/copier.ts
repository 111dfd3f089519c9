import type { Timer } from '../../../model/agenda.js';
import type { Extent } from '../../../model/cluster/objects.js';
import type { NodeContext } from '../../runtime/context.js';
import { SegmentClient } from '../../http/client.js';
import type { Fetch, FetchOwner } from '../../http/fetch.js';
import type { Frame } from '../../http/messages.js';
import { isIntact } from '../../http/segment.js';
import type { Cluster } from './cluster.js';
import type { CopyTask } from './messages.js';

interface Copy {
  object: number;
  source: string | undefined;
  /** Turns with every silence, since either of the two may be the one that is dead. */
  asksSource: boolean;
  /** The segments that have not been asked for. */
  rest: Extent;
  fetch: Fetch;
}

/** Fetches one object at a time for a member, from another member or from above, at a set rate. */
export class Copier implements FetchOwner {
  /** The name of copies in a link's `bytesByTraffic`. */
  readonly traffic = 'copy';
  private readonly client: SegmentClient;
  private copy: Copy | undefined;
  private nextAskMs = -Infinity;
  private timer: Timer | undefined;

  constructor(
    private readonly context: NodeContext,
    private readonly cluster: Cluster,
    private readonly bytesPerMs: number,
    private readonly completed: (object: number) => void,
  ) {
    this.client = new SegmentClient(context, cluster.coordinator);
  }

  get upstream(): string {
    return this.client.upstream;
  }

  get copyTask(): CopyTask {
    return { copy: this.copy?.object, source: this.copy?.source };
  }

  /** `id` must not have been used before, or a late frame could be taken for this copy's. */
  start(id: string, object: number, source: string | undefined): void {
    const rest = this.cluster.objects.extentOf(object);
    const fetch = this.client.begin(id, this);
    this.copy = { object, source, asksSource: true, rest, fetch };
    this.askOnward();
  }

  cancel(): void {
    this.copy?.fetch.close();
    this.copy = undefined;
  }

  sourcesOf(): string[] | undefined {
    const { asksSource, source } = this.copy!;
    return asksSource && source !== undefined ? [source] : undefined;
  }

  received(frame: Frame, _isLast: boolean, from: string): void {
    const { context } = this;
    const { object, source, fetch, rest } = this.copy!;
    if (!isIntact(context, frame, frame)) {
      // A member stores only an index, so damage that it let in could never be found later.
      context.ignore('damaged frame', from);
      this.cancel();
      this.start(`${fetch.session}+`, object, source);
    } else if (fetch.missingCount === 0 && rest.from === rest.to) {
      this.cancel();
      this.completed(object);
    } else {
      this.askOnward();
    }
  }

  declined(): void {
    this.copy!.source = undefined;
  }

  timedOut(): void {
    this.copy!.asksSource = !this.copy!.asksSource;
  }

  /** Asks for segments at the set rate, with no more outstanding than one retry's worth. */
  private readonly askOnward = (): void => {
    const { context, copy, bytesPerMs } = this;
    this.timer?.cancel();
    if (!copy || copy.rest.from === copy.rest.to) return;
    const { fetch, rest } = copy;
    const title = { video: rest.video, rendition: 0 };
    const segmentMs = context.catalog.segmentBytes(title, rest.from) / bytesPerMs;
    if (fetch.missingCount * segmentMs > context.world.scenario.timeouts.retryMs) return;
    if (this.nextAskMs <= context.nowMs) {
      this.nextAskMs = context.nowMs + segmentMs;
      fetch.need(title, rest.from++);
    }
    this.timer = context.at(this.nextAskMs, this.askOnward);
  };
}
