// Joins a log's requests into runs of segments, and those into sessions with their seeks.
import { ensure } from '../../../model/collections.js';
import { LOADS, choiceOf, renditionOf } from '../../../model/workload/logged-viewing.js';
import type { StreamLog } from './streams.js';

/** A log has whole seconds, and the time at which a request ended. */
const OVERLAP_MS = 2000;
/** Playlists and init segments that come this long before a first segment belong to its start. */
const START_MS = 10_000;

/** Segments that one viewer loaded in their order. */
export interface Run {
  /** With what was loaded before its first segment. */
  atMs: number;
  first: number;
  /** These two are by segment. */
  timesMs: number[];
  choices: number[];
  loads: number;
  /** The last place that was loaded whole a second time. */
  repeated: number;
  /** Whether the download of its last segment was given up. */
  isCutShort: boolean;
}

export interface Session {
  atMs: number;
  lastMs: number;
  video: number;
  loads: number;
  /** A seek begins each but the first. */
  runs: Run[];
}

export interface Sessions {
  /** In the order of arrival. */
  all: Session[];
  /** The share that began while another of the same viewer and title went on. */
  crowdedShare: number;
  /** The share that may as well be a seek in another. */
  doubtfulShare: number;
  /** Requests that belong to none. */
  leftOut: number;
}

/** One viewer's runs of one title. */
interface Visit {
  viewer: number;
  video: number;
  /** By their last place, and in the order of their last requests. */
  open: Map<number, Run[]>;
  runs: Run[];
  hasAudio: boolean;
}

/** What a viewer has loaded since its last segment. */
interface Prelude {
  loads: number;
  sinceMs: number;
  manifests: { atMs: number; loads: number }[];
}

export const lastPlaceOf = ({ first, choices }: Run): number => first + choices.length - 1;
const lastMsOf = ({ timesMs }: Run): number => timesMs.at(-1)!;

class RunFinder {
  readonly visits = new Map<number, Visit>();
  leftOut = 0;
  private readonly preludes = new Map<number, Prelude>();

  constructor(
    private readonly log: StreamLog,
    private readonly places: Map<number, number>[],
  ) {}

  take(request: number): void {
    const { list, viewers, streams, numbers, loads } = this.log;
    const [key, atMs, viewer] = [
      list.keys[request]!,
      list.timesMs[request]!,
      viewers.byRequest[request]!,
    ];
    const stream = streams[key];
    if (!stream || stream.video < 0) {
      if (loads[key] === 0) this.leftOut++;
      else this.notePrelude(viewer, atMs, loads[key]!);
      return;
    }
    const { video, rendition } = stream;
    const visit = ensure(this.visits, viewer * this.places.length + video, () => {
      return { viewer, video, open: new Map<number, Run[]>(), runs: [], hasAudio: false };
    });
    if (stream.isAudio) visit.hasAudio = true;
    else {
      const isWhole = list.sizes[request]! >= 0.9 * stream.sizesBytes.get(numbers[key]!)!;
      this.add(visit, atMs, this.places[video]!.get(numbers[key]!)!, rendition, isWhole);
    }
  }

  private notePrelude(viewer: number, atMs: number, loads: number): void {
    const prelude = ensure(this.preludes, viewer, () => ({
      loads: 0,
      sinceMs: atMs,
      manifests: [],
    }));
    if ((loads & LOADS.manifest) !== 0) prelude.manifests.push({ atMs, loads });
    else {
      if (prelude.loads === 0 || atMs - prelude.sinceMs > START_MS) prelude.sinceMs = atMs;
      prelude.loads |= loads;
    }
  }

  private add(
    visit: Visit,
    atMs: number,
    place: number,
    rendition: number,
    isWhole: boolean,
  ): void {
    const { gapMs, viewers } = this.log;
    const { open, viewer } = visit;
    const prelude = this.preludes.get(viewer);
    const manifests = prelude?.manifests ?? [];
    while (manifests[0] && atMs - manifests[0].atMs > gapMs) manifests.shift();
    const awaiting = this.takeAwaiting(visit, atMs, place, rendition);
    const isNamed = viewers.isNamed(viewer);
    if (!awaiting && (isNamed || (viewers.toldBy !== 'nothing' && manifests.length === 0))) {
      // A player tries again, or in another rendition. One who does so every time is another person.
      const run = open.get(place)?.findLast((each) => atMs - lastMsOf(each) <= gapMs);
      if (run && (isNamed || run.repeated !== place - 1)) {
        const before = renditionOf(run.choices.at(-1)!);
        if (before !== rendition)
          run.choices[run.choices.length - 1] = choiceOf(
            rendition,
            run.isCutShort ? undefined : before,
          );
        if (!run.isCutShort && isWhole) run.repeated = place;
        run.isCutShort = !isWhole;
        return;
      }
    }
    const run = awaiting ?? this.begin(visit, atMs, place, prelude);
    run.timesMs.push(atMs);
    run.choices.push(choiceOf(rendition));
    run.isCutShort = !isWhole;
    ensure(open, place, () => []).push(run);
    if (!prelude) return;
    run.loads |= prelude.loads;
    prelude.loads = 0;
    if (manifests.length === 0) this.preludes.delete(viewer);
  }

  /** People may share an address, so the run that awaits this very segment is found first. */
  private takeAwaiting(
    { open }: Visit,
    atMs: number,
    place: number,
    rendition: number,
  ): Run | undefined {
    const runs = open.get(place - 1) ?? [];
    const latest = runs.at(-1);
    if (!latest || atMs - lastMsOf(latest) > this.log.gapMs) return undefined;
    // One that ended before the latest began is the same viewer's, who has gone back.
    const sinceMs = Math.max(latest.timesMs[0]!, atMs - this.log.gapMs);
    const at = runs.findLastIndex(
      (run) => lastMsOf(run) > sinceMs && renditionOf(run.choices.at(-1)!) === rendition,
    );
    if (runs.length === 1) open.delete(place - 1);
    return runs.splice(at, 1)[0];
  }

  private begin(visit: Visit, atMs: number, first: number, prelude?: Prelude): Run {
    const manifest = prelude?.manifests.shift();
    const isLed = prelude && prelude.loads !== 0 && atMs - prelude.sinceMs <= START_MS;
    const run = {
      atMs: manifest?.atMs ?? (isLed ? prelude.sinceMs : atMs),
      ...{
        first,
        timesMs: [],
        choices: [],
        loads: manifest?.loads ?? 0,
        repeated: NaN,
        isCutShort: false,
      },
    };
    visit.runs.push(run);
    return run;
  }
}

function append(session: Session, run: Run): void {
  const last = session.runs.at(-1);
  session.loads |= run.loads;
  session.lastMs = Math.max(session.lastMs, lastMsOf(run));
  if (!last || lastPlaceOf(last) + 1 !== run.first) session.runs.push(run);
  else {
    last.timesMs = last.timesMs.concat(run.timesMs);
    last.choices = last.choices.concat(run.choices);
  }
}

/** A run is a seek if it begins without a manifest, and where just one session has ended. */
export function findSessions(log: StreamLog, places: Map<number, number>[]): Sessions {
  const { list, viewers, gapMs } = log;
  const finder = new RunFinder(log, places);
  for (const request of list.order) finder.take(request);
  const all: Session[] = [];
  let [crowded, doubtful] = [0, 0];
  for (const { viewer, video, runs, hasAudio } of finder.visits.values()) {
    const isNamed = viewers.isNamed(viewer);
    let recent: Session[] = [];
    for (const run of runs) {
      const firstMs = run.timesMs[0]!;
      if (!isNamed) recent = recent.filter(({ lastMs }) => firstMs - lastMs <= gapMs);
      const ended = recent.filter(({ lastMs }) => isNamed || lastMs <= firstMs + OVERLAP_MS);
      const showsStarts = recent.some(({ loads }) => (loads & LOADS.manifest) !== 0);
      const isStart =
        !isNamed && ((run.loads & LOADS.manifest) !== 0 || (run.first === 0 && !showsStarts));
      // Where starts show, a lone session is the only one that a seek can be of.
      const owners = showsStarts && recent.length === 1 ? recent : ended;
      const isSeek = !isStart && owners.length === 1 && viewers.toldBy !== 'nothing';
      if (isSeek) append(owners[0]!, run);
      else {
        if (ended.length < recent.length) crowded++;
        if (!isStart && run.first > 0 && ended.length > 0) doubtful++;
        const session = {
          atMs: run.atMs,
          lastMs: firstMs,
          video,
          loads: hasAudio ? LOADS.audio : 0,
          runs: [],
        };
        append(session, run);
        recent.push(session);
        all.push(session);
      }
    }
  }
  all.sort((a, b) => a.atMs - b.atMs);
  const count = Math.max(1, all.length);
  return {
    all,
    crowdedShare: crowded / count,
    doubtfulShare: doubtful / count,
    leftOut: finder.leftOut,
  };
}
