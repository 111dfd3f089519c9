// One viewer's requests on `replay`, one after another.
import type { Catalog } from '../../../model/catalog.js';
import {
  isVideoSegment,
  type ObjectKind,
  type ObjectName,
  type Series,
  type TrackName,
} from '../../../model/object-name.js';
import type { PlayerKind } from '../../../model/players/player-kind.js';
import { PLAYERS } from '../../../model/players/players.js';
import { UsualRequests } from '../../../model/players/usual-requests.js';
import type { Viewing, ViewingNote } from '../../../model/workload/arrivals.js';
import { indexAt, segmentCount } from '../../../model/workload/segment-range.js';
import {
  LoggedRequests,
  type LoggedRequest,
} from '../../../services/roles/community/logged-requests.js';
import type { SessionEstimate } from '../../../services/roles/community/session-estimate.js';
import { leavingMs, requestMs } from '../../../services/roles/community/steady-requests.js';
import { ViewingNotes, carriesNote } from '../../../services/roles/community/viewing-notes.js';

/** Its fields are those of its next request. */
export interface Session extends Series {
  /** Infinity once it has asked for all. */
  readonly nextMs: number;
  readonly index: number;
  /** If not, the viewer gives the download up. */
  readonly isWhole: boolean;
  readonly note: ViewingNote | undefined;
  /** When the viewer leaves. It is known at the latest once it has asked for all. */
  readonly endMs: number;
  advance(): void;
}

class SteadySession implements Session {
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

/** A logged session, which asks when a viewer at one bit rate would. */
class LoggedSession implements Session {
  nextMs = Infinity;
  kind: ObjectKind = 'segment';
  readonly video: number;
  track: TrackName = 'video';
  rendition = 0;
  index = 0;
  readonly isWhole = true;
  note: ViewingNote | undefined;
  readonly endMs: number;
  private readonly requests: LoggedRequests;
  private readonly steady: SteadySession;
  private due: LoggedRequest[] = [];

  constructor(catalog: Catalog, viewing: Viewing, bufferSegments: number) {
    this.steady = new SteadySession(catalog, viewing, bufferSegments);
    ({ video: this.video, endMs: this.endMs } = this.steady);
    this.requests = new LoggedRequests(catalog, viewing);
    this.advance();
  }

  advance(): void {
    if (this.due.length === 0) {
      this.nextMs = this.steady.nextMs;
      if (this.nextMs === Infinity) return;
      this.due = this.requests.next();
      this.steady.advance();
    }
    const { object, note } = this.due.shift()!;
    ({ kind: this.kind, track: this.track, rendition: this.rendition, index: this.index } = object);
    this.note = note;
  }
}

/** A viewer's state has left the processor's cache by its next request, so its downloads are estimated in batches. */
const BATCH_DOWNLOADS = 48;
/** The numbers that are kept of each: its time, its rendition, its index, and its flags. */
const FIELDS = 4;
const FLAG = { whole: 1, replacement: 2 };

class AdaptiveSession implements Session {
  nextMs = Infinity;
  readonly video: number;
  rendition = 0;
  index = 0;
  isWhole = false;
  isReplacement = false;
  note: ViewingNote | undefined;
  private readonly notes: ViewingNotes;
  private readonly batch: number[] = [];
  private place = 0;
  /** By their places in the batch. */
  private notesAhead: Map<number, ViewingNote> | undefined;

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
    const { batch } = this;
    if (this.place === batch.length) this.estimateBatch();
    const { place } = this;
    this.nextMs = batch[place] ?? Infinity;
    if (place === batch.length) return;
    // The batch holds them as doubles, which are slower as keys.
    this.rendition = batch[place + 1]! | 0;
    this.index = batch[place + 2]! | 0;
    this.isWhole = (batch[place + 3]! & FLAG.whole) !== 0;
    this.isReplacement = (batch[place + 3]! & FLAG.replacement) !== 0;
    this.note = this.notesAhead?.get(place);
    this.place += FIELDS;
  }

  private estimateBatch(): void {
    const { batch, catalog, video } = this;
    let place = 0;
    this.notesAhead = undefined;
    for (; place < FIELDS * BATCH_DOWNLOADS; place += FIELDS) {
      const download = this.estimate.next();
      if (!download) break;
      const { requestedMs, rendition, index, isWhole, isReplacement } = download;
      const note = this.notes.noteFor(download);
      if (note) (this.notesAhead ??= new Map()).set(place, note);
      batch[place] = Math.max(requestedMs, catalog.availableMs(video, index));
      batch[place + 1] = rendition;
      batch[place + 2] = index;
      batch[place + 3] = (isWhole ? FLAG.whole : 0) | (isReplacement ? FLAG.replacement : 0);
    }
    batch.length = place;
    this.place = 0;
  }
}

/** An adaptive viewer's requests, each with those that its player makes beside it. */
class PlayerSession implements Session {
  nextMs = Infinity;
  kind: ObjectKind = 'segment';
  readonly video: number;
  track: TrackName = 'video';
  rendition = 0;
  index = 0;
  isWhole = true;
  note: ViewingNote | undefined;
  private readonly usual: UsualRequests;
  private objects: ObjectName[] = [];
  private untold: ViewingNote | undefined;

  constructor(
    catalog: Catalog,
    kind: PlayerKind,
    private readonly segments: AdaptiveSession,
  ) {
    this.video = segments.video;
    this.usual = new UsualRequests(catalog, kind);
    this.takeSegment();
  }

  get endMs(): number {
    return this.segments.endMs;
  }

  advance(): void {
    const { segments, untold } = this;
    const object = this.objects.shift();
    if (!object) {
      segments.advance();
      this.takeSegment();
      return;
    }
    ({ kind: this.kind, track: this.track, rendition: this.rendition, index: this.index } = object);
    this.isWhole = segments.isWhole || !isVideoSegment(object);
    this.note = untold && carriesNote(object, untold, segments.index) ? untold : undefined;
    if (this.note) this.untold = undefined;
  }

  private takeSegment(): void {
    const { segments } = this;
    this.nextMs = segments.nextMs;
    if (this.nextMs === Infinity) return;
    const withAudio = segments.isWhole && !segments.isReplacement;
    this.objects = this.usual.around(segments, segments.index, withAudio);
    this.untold = segments.note;
    this.advance();
  }
}

/** `estimate` is an adaptive viewer's. */
export function sessionOf(
  catalog: Catalog,
  viewing: Viewing,
  bufferSegments: number,
  estimate: SessionEstimate | undefined,
): Session {
  if (!estimate)
    return new (viewing.logged ? LoggedSession : SteadySession)(catalog, viewing, bufferSegments);
  const segments = new AdaptiveSession(catalog, viewing, estimate);
  const { player } = estimate.setup;
  return player ? new PlayerSession(catalog, PLAYERS[player.like], segments) : segments;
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
