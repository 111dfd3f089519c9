// Logs of segments as what they came from: a catalogue with a ladder, and sessions that watch it.
import { MAX_RENDITIONS, type CatalogData, type Packaging } from '../../../model/catalog.js';
import { listSizes } from '../../../model/segment-sizes.js';
import { median, sum } from '../../../model/statistics.js';
import { ViewingListWriter, type ViewingList } from '../../../model/workload/listed-arrivals.js';
import { LOADS, loggedViewing } from '../../../model/workload/logged-viewing.js';
import { formatCount, formatDuration, formatShare } from '../../../topology/format.js';
import { InputError } from '../../../topology/input-error.js';
import type { Recognised } from '../../../topology/trace-field.js';
import type { CommunityTrace } from '../traces/community-trace.js';
import { findSessions, lastPlaceOf, type Session, type Sessions } from './find-sessions.js';
import { findLadder, kbpsOf, placeSegments, sizesOf, type Rung } from './ladder.js';
import type { SeenTitle } from './lengths.js';
import { bufferSegmentsOf, paceMsOf, roundedMs, timesOf } from './pace.js';
import { meanBytesOf, streamLogOf, type Stream, type StreamLog } from './streams.js';
import { findTitles, type Title } from './titles.js';

/** As for any trace. */
const ASSUMED_SEGMENT_MS = 4000;
/** Sizes for each segment of each rendition, which every node gets. */
const MAX_SIZES = 100_000_000;
/** The shares at which the user is told, or refused. They are judgements, tried only on made-up logs. */
const TOLD_CROWDED_SHARE = 0.1;
const DOUBTFUL_SHARE = { told: 0.02, refused: 0.2 };
const HOW_TO_TELL = "Log CMCD's sid, or each viewer's own address or session.";

type SegmentSource = NonNullable<Recognised['sessions']>['segmentSource'];

/** The streams of some traces, before anything is made of them. */
export class Streams {
  readonly logs: StreamLog[];
  readonly titles: Title[];
  readonly mostRenditions: number;

  constructor(traces: CommunityTrace[]) {
    const known = new Map<string, Stream>();
    this.logs = traces.map((trace) => streamLogOf(trace, known));
    this.titles = findTitles([...known.values()], this.logs);
    this.mostRenditions = this.titles.reduce(
      (most, { renditions }) => Math.max(most, renditions.length),
      0,
    );
  }

  get hasSeveralToATitle(): boolean {
    return this.titles.some(({ renditions, audio }) => renditions.length + audio.length > 1);
  }

  /** Why they make no ladder, if they do not. */
  get objection(): string | undefined {
    if (this.titles.length === 0) return 'it has no segments of video';
    return this.mostRenditions > MAX_RENDITIONS
      ? `a title seems to have ${this.mostRenditions} renditions, and may have ${MAX_RENDITIONS}. ` +
          'A pattern such as "/vod/{video}/{rendition}/*{segment}.ts" says what is what'
      : undefined;
  }
}

export class VideoLog {
  /** By trace. */
  readonly sessions: Sessions[];
  readonly segmentMs: number;
  readonly segmentSource: SegmentSource;
  readonly bufferSegments: number | undefined;
  /** Highest first. */
  readonly ladderKbps: number[];
  readonly audioKbps: number;
  readonly seen: SeenTitle[];
  private readonly rungs: Rung[];
  private readonly places: Map<number, number>[];

  constructor(
    readonly streams: Streams,
    givenSegmentMs?: number,
  ) {
    const { logs, titles } = streams;
    this.rungs = findLadder(titles);
    this.places = placeSegments(titles);
    this.sessions = logs.map((log) => findSessions(log, this.places));
    const runTimesMs = timesOf(this.sessions.flatMap(({ all }) => all));
    const byNames = median(
      this.rungs.flatMap(({ meanBytes, namedKbps }) =>
        namedKbps ? (8 * meanBytes) / namedKbps : [],
      ),
    );
    const sources: [SegmentSource, number | null | undefined][] = [
      ['given', givenSegmentMs],
      ['stated', median(logs.flatMap(({ list }) => list.statedSegmentsMs))],
      ['pace', paceMsOf(runTimesMs)],
      ['names', byNames && roundedMs(byNames)],
      ['assumed', ASSUMED_SEGMENT_MS],
    ];
    const [source, segmentMs] = sources.find(([, ms]) => ms)!;
    [this.segmentSource, this.segmentMs] = [source, segmentMs!];
    this.bufferSegments = bufferSegmentsOf(runTimesMs, this.segmentMs);
    this.ladderKbps = kbpsOf(this.rungs, this.segmentMs);
    this.audioKbps = this.measureAudio();
    this.seen = this.survey();
  }

  /** Whether it may have gone on after its log's end. */
  isCutOff({ lastMs }: Session, trace: number): boolean {
    const { timesMs, order } = this.streams.logs[trace]!.list;
    return timesMs[order.at(-1)!]! - lastMs < 2 * this.segmentMs;
  }

  catalog(lengths: number[]): CatalogData {
    const { segmentMs, ladderKbps } = this;
    if (sum(lengths) * ladderKbps.length > MAX_SIZES)
      throw new InputError(
        `Its titles have over ${formatCount(MAX_SIZES)} segments. Take a shorter part of it.`,
      );
    const sizes = lengths.map((segments, video) =>
      sizesOf(this.streams.titles[video]!, this.places[video]!, segments, this.rungs),
    );
    const videoBytes = Float64Array.from(sizes, ([top]) => sum(top!));
    return {
      segmentMs,
      prefixSegments: 1,
      videoSegments: Uint32Array.from(lengths),
      segmentBytes: videoBytes.map((bytes, video) => Math.ceil(bytes / lengths[video]!)),
      videoBytes,
      renditionShares: ladderKbps.map((kbps) => kbps / ladderKbps[0]!),
      ladderKbps,
      listedSizes: listSizes(sizes),
      packaging: this.packaging(),
    };
  }

  /** With the file's own times. */
  viewings(trace: number): ViewingList {
    const writer = new ViewingListWriter();
    for (const { atMs, video, loads, runs } of this.sessions[trace]!.all) {
      const places = runs.flatMap(({ first, choices }) => choices.map((_, at) => first + at));
      writer.add(
        loggedViewing(atMs, video, places, {
          choices: runs.flatMap(({ choices }) => choices),
          loads,
        }),
      );
    }
    return writer.finish();
  }

  /** What is unsure about a trace's sessions, and whether that rules out playing them anew. */
  doubtOn(trace: number): { text: string; isGrave: boolean } | undefined {
    const { crowdedShare, doubtfulShare } = this.sessions[trace]!;
    const isBlind = this.streams.logs[trace]!.viewers.toldBy === 'nothing';
    if (!isBlind && crowdedShare <= TOLD_CROWDED_SHARE && doubtfulShare <= DOUBTFUL_SHARE.told)
      return undefined;
    const cause = isBlind ? 'it names no clients' : 'viewers of one title share an address';
    return {
      text:
        `Its sessions cannot be told apart, since ${cause}. Only the order of segments joins their ` +
        `requests, and ${formatShare(doubtfulShare)} of those counted may be seeks. ${HOW_TO_TELL}`,
      isGrave: doubtfulShare > DOUBTFUL_SHARE.refused,
    };
  }

  /** `option` is how the user can give the length. */
  segmentNote(option: string): string | undefined {
    const { segmentSource: source, segmentMs } = this;
    if (source !== 'assumed' && source !== 'names') return undefined;
    const reason = source === 'names' ? ', by the rates in their names' : '';
    return (
      `Segments are taken to play for ${formatDuration(segmentMs)}${reason}, since the log's pace does not show it. ` +
      `The bit rates follow from that. Set ${option} if they do not.`
    );
  }

  /** From the bytes that were loaded, since audio may be cut at other times than video. */
  private measureAudio(): number {
    const { logs, titles } = this.streams;
    let bytes = 0;
    for (const { list, streams } of logs)
      for (const request of list.order)
        if (streams[list.keys[request]!]?.isAudio) bytes += list.sizes[request]!;
    const heard = this.sessions.flatMap(({ all }) =>
      all.filter(({ loads }) => (loads & LOADS.audio) !== 0),
    );
    const segments = sum(heard.flatMap(({ runs }) => runs.map(({ choices }) => choices.length)));
    if (segments === 0) return 0;
    const oneToOne = median(titles.flatMap(({ audio }) => audio.map(meanBytesOf)))!;
    const each = Math.abs(bytes / segments / oneToOne - 1) < 0.1 ? oneToOne : bytes / segments;
    return Number(((8 * each) / this.segmentMs).toPrecision(3));
  }

  private survey(): SeenTitle[] {
    const seen = this.places.map((places) => ({
      segments: [...places.values()].at(-1)! + 1,
      sessions: 0,
      endings: 0,
    }));
    this.sessions.forEach(({ all }, trace) => {
      for (const session of all) {
        const title = seen[session.video]!;
        const isAtEnd = lastPlaceOf(session.runs.at(-1)!) + 1 === title.segments;
        title.sessions++;
        if (isAtEnd && !this.isCutOff(session, trace)) title.endings++;
      }
    });
    return seen;
  }

  private packaging(): Packaging {
    const usualBytes = (wanted: number): number | undefined =>
      median(
        this.streams.logs.flatMap(({ list, loads }) =>
          Array.from(
            list.order.filter((request) => loads[list.keys[request]!] === wanted),
            (request) => list.sizes[request]!,
          ),
        ),
      ) ?? undefined;
    const { manifest, dash, playlist, init } = LOADS;
    return {
      audioKbps: this.audioKbps,
      listedBytes: {
        hls: usualBytes(manifest),
        dash: usualBytes(manifest | dash),
        playlist: usualBytes(playlist),
        init: usualBytes(init),
      },
    };
  }
}
