import type { Timer } from '../agenda.js';
import type { Catalog } from '../catalog.js';
import { ensure } from '../collections.js';
import { objectOf, type ObjectKind, type ObjectName, type TrackName } from '../object-name.js';
import { Load, type Arrival, type LoadHost } from './load.js';
import type { PlayerKind } from './player-kind.js';
import { Playlist } from './playlist.js';
import { Poll } from './poll.js';

export interface TrackHost extends LoadHost {
  readonly kind: PlayerKind;
  readonly catalog: Catalog;
  readonly video: number;
  /** Nothing while a player of a channel does not know where it joins. */
  indexAt(position: number): number | undefined;
  playlistRead(track: TrackName, listedEnd: number): void;
}

export interface TrackListener {
  /** The request for the segment itself is sent, or has ended in vain. */
  began(): void;
  broke?(): void;
  received(bytes: number): void;
  /** It has the segment, and all that it needs to play it. */
  completed(source: string): void;
}

/** Loads a track's segments one at a time, each with the playlist and the init segment that it needs. */
export class Track {
  private wanted: { rendition: number; position: number } | undefined;
  private readonly playlists = new Map<number, Playlist>();
  private playlist: Playlist | undefined;
  /** The renditions whose init segments it has. */
  private readonly inits = new Set<number>();
  private load: Load | undefined;
  private timer: Timer | undefined;
  private isOpen = false;
  /** Only if the player polls. */
  readonly poll: Poll | undefined;

  constructor(
    private readonly host: TrackHost,
    private readonly name: TrackName,
    private readonly listener: TrackListener,
  ) {
    this.poll = host.kind.polling && new Poll(host.kind.polling, host.catalog.segmentMs);
  }

  get isBusy(): boolean {
    return this.wanted !== undefined;
  }

  /** The manifest has been read. */
  open(): void {
    this.isOpen = true;
    this.advance();
  }

  /** For a player that is taken over in mid-video, and has played these renditions. */
  assumeOpen(renditions: Iterable<number>): void {
    this.isOpen = true;
    for (const rendition of renditions) {
      this.noteInit(rendition);
      if (this.host.kind.format === 'hls') this.playlistOf(rendition).assumeLoaded();
    }
  }

  want(rendition: number, position: number): void {
    this.cancel();
    this.wanted = { rendition, position };
    this.advance();
  }

  cancel(): void {
    this.load?.cancel();
    this.timer?.cancel();
    this.wanted = this.load = this.timer = undefined;
  }

  close(): void {
    this.cancel();
    this.playlist?.leave();
    this.isOpen = false;
  }

  /** Takes the next step towards the segment that is wanted, if it can. */
  advance(): void {
    const { host, wanted } = this;
    if (!this.isOpen || !wanted || this.load || this.timer) return;
    const listedEnd = host.kind.format === 'hls' ? this.follow(wanted.rendition) : Infinity;
    const index = host.indexAt(wanted.position);
    if (listedEnd === undefined || index === undefined) return;
    const init = this.inits.has(wanted.rendition) ? [] : [this.objectOf('init', wanted.rendition)];
    const segment = this.objectOf('segment', wanted.rendition, index);
    // DASH has no playlists, and works out from the clock which segments of a channel exist.
    const availableMs = host.catalog.availableMs(host.video, index);
    if (init[0] && !host.kind.asksInitBeside) this.ask(init);
    else if (host.kind.format === 'dash' && availableMs > host.scheduler.nowMs)
      this.advanceAt(availableMs);
    else if (index < listedEnd) this.ask([...init, segment]);
  }

  private advanceAt(timeMs: number): void {
    this.timer = this.host.scheduler.at(timeMs, () => {
      this.timer = undefined;
      this.advance();
    });
  }

  private follow(rendition: number): number | undefined {
    const playlist = this.playlistOf(rendition);
    if (playlist !== this.playlist) this.playlist?.leave();
    (this.playlist = playlist).follow();
    return playlist.listedEnd;
  }

  private playlistOf(rendition: number): Playlist {
    const { host } = this;
    return ensure(
      this.playlists,
      rendition,
      () =>
        new Playlist(host, host.catalog, this.objectOf('playlist', rendition), () => {
          host.playlistRead(this.name, this.playlist!.listedEnd!);
          this.advance();
        }),
    );
  }

  private ask(objects: ObjectName[]): void {
    const { host, listener } = this;
    let source: string | undefined;
    const received = ({ kind, rendition }: ObjectName, arrival: Arrival, isLast: boolean): void => {
      if (kind === 'segment') {
        source = arrival.source;
        listener.received(arrival.bytes);
      } else if (isLast) this.noteInit(rendition);
      if (!this.load!.isWhole) return;
      this.load = undefined;
      if (source === undefined)
        this.advanceAt(host.scheduler.nowMs + host.numbers.ownTime.decodeMs);
      else {
        this.wanted = undefined;
        listener.completed(source);
      }
    };
    this.load = new Load(host, objects, {
      began({ kind }) {
        if (kind === 'segment') listener.began();
      },
      broke: () => listener.broke?.(),
      received,
    });
  }

  private noteInit(rendition: number): void {
    if (!this.host.kind.keepsInits) this.inits.clear();
    this.inits.add(rendition);
  }

  private objectOf(kind: ObjectKind, rendition: number, index = 0): ObjectName {
    return objectOf({ kind, video: this.host.video, track: this.name, rendition }, index);
  }
}
