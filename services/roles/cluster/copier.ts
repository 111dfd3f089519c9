import type { Timer } from '../../../model/agenda.js';
import type { Extent } from '../../../model/cluster/objects.js';
import { segmentName } from '../../../model/object-name.js';
import { HttpClient } from '../../http/client.js';
import { isIntact } from '../../http/content.js';
import type { Fetch, FetchListener } from '../../http/fetch.js';
import type { Frame } from '../../http/messages.js';
import type { Pipeline } from '../../http/pipeline.js';
import type { NodeContext } from '../../runtime/context.js';
import type { Cluster } from './cluster.js';
import type { CopyTask } from './messages.js';

/** The name of copies in a link's `bytesByTraffic`. */
const TRAFFIC = 'copy';

interface Copy {
  session: string;
  object: number;
  source: string | undefined;
  /** Turns with every silence, since either of the two may be the one that is dead. */
  asksSource: boolean;
  /** The segments that have not been asked for. */
  rest: Extent;
  pipeline: Pipeline;
}

/** Fetches one object at a time for a member, from another member or from above, at a set rate. */
export class Copier implements FetchListener {
  private readonly client: HttpClient;
  private copy: Copy | undefined;
  private nextAskMs = -Infinity;
  private timer: Timer | undefined;

  constructor(
    private readonly context: NodeContext,
    private readonly cluster: Cluster,
    private readonly bytesPerMs: number,
    private readonly completed: (object: number) => void,
  ) {
    this.client = new HttpClient(context, cluster.coordinator);
  }

  get upstream(): string {
    return this.client.upstream;
  }

  get copyTask(): CopyTask {
    return { copy: this.copy?.object, source: this.copy?.source };
  }

  start(session: string, object: number, source: string | undefined): void {
    const rest = this.cluster.objects.extentOf(object);
    this.copy = {
      session,
      object,
      source,
      asksSource: true,
      rest,
      pipeline: this.client.pipeline(),
    };
    this.askOnward();
  }

  cancel(): void {
    this.copy?.pipeline.close();
    this.copy = undefined;
  }

  lendersOf(): string[] | undefined {
    const { asksSource, source } = this.copy!;
    return asksSource && source !== undefined ? [source] : undefined;
  }

  received(frame: Frame, _isLast: boolean, from: string): void {
    const { context } = this;
    const { session, object, source, pipeline, rest } = this.copy!;
    if (!isIntact(context, frame.object, frame)) {
      // A member stores only an index, so damage that it let in could never be found later.
      context.ignore('damaged frame', from);
      this.cancel();
      this.start(session, object, source);
    } else if (pipeline.fetches.length === 0 && rest.from === rest.to) {
      this.cancel();
      this.completed(object);
    } else {
      this.askOnward();
    }
  }

  /** The upstream has refused a segment, so the copy begins again. */
  failed(): void {
    const { session, object, source } = this.copy!;
    this.cancel();
    this.nextAskMs = this.context.nowMs + this.context.world.scenario.timeouts.retryMs;
    this.start(session, object, source);
  }

  declined(): void {
    this.copy!.source = undefined;
  }

  tryFailed(fetch: Fetch): void {
    const copy = this.copy!;
    if (fetch === copy.pipeline.fetches[0]) copy.asksSource = !copy.asksSource;
  }

  /** Asks for segments at the set rate, with no more outstanding than one retry's worth. */
  private readonly askOnward = (): void => {
    const { context, copy, bytesPerMs } = this;
    this.timer?.cancel();
    if (!copy || copy.rest.from === copy.rest.to) return;
    const { session, pipeline, rest } = copy;
    const title = { video: rest.video, rendition: 0 };
    const segmentMs = context.catalog.segmentBytes(title, rest.from) / bytesPerMs;
    if (pipeline.fetches.length * segmentMs > context.world.scenario.timeouts.retryMs) return;
    if (this.nextAskMs <= context.nowMs) {
      this.nextAskMs = context.nowMs + segmentMs;
      pipeline.fetch({ object: segmentName(title, rest.from++), session, traffic: TRAFFIC }, this);
    }
    this.timer = context.at(this.nextAskMs, this.askOnward);
  };
}
