import { TRACKS, isVideoSegment } from '../../../model/object-name.js';
import { renditionOf } from '../../../model/workload/logged-viewing.js';
import type { HttpClient } from '../../http/client.js';
import type { ConnectionPool } from '../../http/connection-pool.js';
import type { FetchListener } from '../../http/fetch.js';
import type { Frame } from '../../http/messages.js';
import type { Pipeline } from '../../http/pipeline.js';
import { LoggedRequests, type LoggedRequest } from './logged-requests.js';
import { recordPlay, type FedViewer, type Feed } from './reception.js';

/** Repeats a logged session, one position after another. Audio loads beside the video, once the manifest is there. */
export class LoggedFeed implements Feed {
  private readonly requests: LoggedRequests;
  private readonly pipelines: Pipeline[];
  private endPosition = 0;
  /** The tracks of the next position that are still loading, and where its video came from. */
  private loading = 0;
  private source = '';
  /** For the positions that have been asked for here, and have not begun to play. */
  private readonly askedMs = new Map<number, number>();

  /** It has the positions before `nextPosition`. */
  constructor(
    private readonly client: HttpClient,
    private readonly viewer: FedViewer,
    private nextPosition: number,
    pool: ConnectionPool,
  ) {
    this.requests = new LoggedRequests(client.context.catalog, viewer.viewing);
    this.pipelines = TRACKS.map(() => client.pipeline(pool, viewer));
    const had = Math.min(nextPosition, viewer.viewing.only!.length);
    for (let position = 0; position < had; position++) this.requests.next();
  }

  fill(endPosition: number): void {
    this.endPosition = endPosition;
    if (this.loading > 0 || this.nextPosition >= endPosition) return;
    const all = this.requests.next();
    const manifests = all.filter(({ object }) => object.kind === 'manifest');
    const tracks = TRACKS.map((track) =>
      all.filter(({ object }) => object.track === track && object.kind !== 'manifest'),
    );
    this.askedMs.set(this.nextPosition, this.client.context.nowMs);
    this.loading = tracks.length;
    this.load(manifests, 0, () =>
      tracks.forEach((requests, track) => this.load(requests, track, () => this.trackLoaded())),
    );
  }

  playing(position: number): void {
    const { client, viewer, askedMs } = this;
    const rendition = renditionOf(viewer.viewing.logged!.choices[position]!);
    const requestedMs = askedMs.get(position) ?? viewer.viewing.atMs;
    askedMs.delete(position);
    recordPlay(client.context, viewer, { rendition, requestedMs });
  }

  close(): void {
    this.endPosition = 0;
    for (const pipeline of this.pipelines) pipeline.close();
  }

  private load([request, ...rest]: LoggedRequest[], track: number, loaded: () => void): void {
    if (!request) {
      loaded();
      return;
    }
    const { viewer, client } = this;
    const { object, note } = request;
    const listener: FetchListener = {
      received: (frame: Frame, isLast: boolean) => {
        viewer.receive(object, frame, isLast);
        if (!isLast) return;
        if (isVideoSegment(object)) this.source = frame.source;
        this.load(rest, track, loaded);
      },
      tryFailed: () => viewer.noteRetry(),
    };
    const viewing = client.passesViewings ? note : undefined;
    const order = { object, session: viewer.id, isStart: !viewer.hasStarted, viewing };
    client.noteNeed();
    this.pipelines[track]!.fetch(order, listener);
  }

  private trackLoaded(): void {
    if (--this.loading > 0) return;
    this.viewer.ready(this.nextPosition++, this.source);
    this.fill(this.endPosition);
  }
}
