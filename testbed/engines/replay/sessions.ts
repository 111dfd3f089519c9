// One viewer's requests on `replay`, one after another.
import type { Catalog } from '../../../model/catalog.js';
import type { Viewing, ViewingNote } from '../../../model/workload/arrivals.js';
import { indexAt, segmentCount } from '../../../model/workload/segment-range.js';
import type { SessionEstimate } from '../../../services/roles/community/session-estimate.js';
import { leavingMs, requestMs } from '../../../services/roles/community/steady-requests.js';
import { ViewingNotes } from '../../../services/roles/community/viewing-notes.js';

/** Its fields are those of its next request. */
export interface Session {
  /** Infinity once it has asked for all. */
  readonly nextMs: number;
  readonly video: number;
  readonly rendition: number;
  readonly index: number;
  /** If not, the viewer gives the download up. */
  readonly isWhole: boolean;
  readonly note: ViewingNote | undefined;
  /** When the viewer leaves. It is known at the latest once it has asked for all. */
  readonly endMs: number;
  advance(): void;
}

export class SteadySession implements Session {
  nextMs = Infinity;
  readonly video: number;
  readonly rendition: number;
  index = 0;
  readonly isWhole = true;
  note: ViewingNote | undefined;
  readonly endMs: number;
  private position = -1;

  constructor(
    private readonly catalog: Catalog,
    private readonly viewing: Viewing,
    private readonly bufferSegments: number,
  ) {
    this.video = viewing.video;
    this.rendition = viewing.rendition;
    this.endMs = leavingMs(catalog, viewing);
    this.advance();
  }

  advance(): void {
    const { catalog, viewing } = this;
    const position = ++this.position;
    const isOver = position >= segmentCount(viewing);
    this.note = position === 0 ? viewing : undefined;
    this.nextMs = isOver ? Infinity : requestMs(catalog, viewing, this.bufferSegments, position);
    if (!isOver) this.index = indexAt(viewing, position);
  }
}

export class AdaptiveSession implements Session {
  nextMs = Infinity;
  readonly video: number;
  rendition = 0;
  index = 0;
  isWhole = false;
  note: ViewingNote | undefined;
  private readonly notes: ViewingNotes;

  constructor(
    private readonly catalog: Catalog,
    viewing: Viewing,
    private readonly estimate: SessionEstimate,
  ) {
    this.video = viewing.video;
    this.notes = new ViewingNotes(catalog, viewing);
    this.advance();
  }

  get endMs(): number {
    return this.estimate.endMs;
  }

  advance(): void {
    const download = this.estimate.next();
    this.nextMs = Infinity;
    if (!download) return;
    ({ rendition: this.rendition, index: this.index, isWhole: this.isWhole } = download);
    this.nextMs = Math.max(download.requestedMs, this.catalog.availableMs(this.video, this.index));
    this.note = this.notes.noteFor(download);
  }
}

/** What an adaptive viewer has fetched by then, as one viewing for each rendition. The first begins it. */
export function renditionsOf(
  estimate: SessionEstimate,
  { atMs, video }: Viewing,
  untilMs: number,
): Viewing[] {
  const parts: (Viewing & { only: number[] })[] = [];
  for (const { rendition, index, isWhole } of estimate.playUntil(untilMs)) {
    if (!isWhole) continue;
    const part = parts.findLast((other) => other.rendition === rendition);
    if (part && index >= part.segments) {
      part.only.push(index);
      part.segments = index + 1;
    } else parts.push({ atMs, video, rendition, from: index, segments: index + 1, only: [index] });
  }
  return parts;
}
