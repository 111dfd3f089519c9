// Where `replay` and a run over a network count hits differently, as they do for long videos.
import { communitiesOf, type World } from '../../services/world.js';
import { formatShare } from '../../topology/format.js';
import { nodesAbove } from '../../topology/upstreams.js';
import type { Ledger } from './ledger.js';
import type { RequestRow } from './result.js';

/** Fewer requests than this share change no conclusion. */
const NOTABLE_SHARE = 0.05;

/** Counts the requests that the other kind of engine would see otherwise. Rows come in order of arrival. */
export class HitCaveats {
  private requests = 0;
  /** Whole hits, and partial hits that had grown, on a video that an earlier viewer was still fetching. */
  private readonly whileFilling = { whole: 0, partial: 0 };
  /** Viewings that count hits by segment, and go on after the last arrival. */
  private outlasting = 0;
  /** By video: when its last miss will have been played to the end, and what that miss found. */
  private readonly filledAtMs: Float64Array;
  private readonly foundBytes: Float64Array;
  private readonly belowSegments: Set<string>;

  constructor(private readonly world: World) {
    const { scenario, catalog } = world;
    this.filledAtMs = new Float64Array(catalog.segmentBytes.length);
    this.foundBytes = new Float64Array(catalog.segmentBytes.length);
    this.belowSegments = new Set(
      scenario.nodes
        .filter((node) => nodesAbove(scenario, node).some(({ traits }) => traits.countsBySegment))
        .map(({ name }) => name),
    );
  }

  add({ community, video, arrivalMs, bytes, hitBytes, outcome }: RequestRow): void {
    this.requests++;
    if (outcome === 'failed') return;
    if (this.belowSegments.size > 0 && this.belowSegments.has(community)) {
      if (arrivalMs + this.lengthMs(video, bytes) > this.world.arrivalsEndMs) this.outlasting++;
      return;
    }
    const isFilling = arrivalMs < this.filledAtMs[video]!;
    if (hitBytes === bytes) {
      if (isFilling) this.whileFilling.whole++;
    } else if (!isFilling) {
      this.filledAtMs[video] = arrivalMs + this.lengthMs(video, bytes);
      this.foundBytes[video] = hitBytes;
    } else if (hitBytes > this.foundBytes[video]!) this.whileFilling.partial++;
  }

  ofReplay(): string[] {
    const estimate =
      'Replay estimates the renditions that adaptive viewers choose, from their last miles and their ' +
      'share of their community’s link. It knows nothing of congestion further up, or of the delay of a miss.';
    return [
      ...(this.world.catalog.ladderKbps ? [estimate] : []),
      ...this.ifNotable(
        this.whileFilling.whole,
        (share) =>
          `Expect fewer hits on sim or live: ${share} of the requests were whole hits on a video that had ` +
          'missed less than its length before. On replay a proxy has a video at once, and over a network ' +
          'only as it is watched.',
      ),
      ...this.ifNotable(
        this.world.scenario.run.end === 'finished' ? 0 : this.outlasting,
        (share) =>
          `Hit ratios can differ on sim or live: ${share} of the viewings outlast the run. Replay counts ` +
          'them whole. Over a network, hits below a cache count only the segments received ' +
          'before the run ends; "run.end: finished" waits for them all.',
      ),
    ];
  }

  /** A real player's downloads have no counterpart on `replay`. */
  ofNetwork({ sessions }: Ledger, endMs: number): string[] {
    const viewings = [...sessions.values()].flatMap(({ arrival }) =>
      arrival && !arrival.isDownload ? arrival : [],
    );
    if (viewings.length === 0) return [];
    const cutShort = viewings.filter(
      ({ isBySegment, atMs, video, bytes }) =>
        isBySegment && atMs + this.lengthMs(video, bytes) > endMs,
    );
    return [
      ...this.ifNotable(
        this.whileFilling.partial,
        (share) =>
          `Expect more hits on replay: ${share} of the requests found part of a video that an earlier ` +
          'viewer was still fetching. Here a proxy has a video only as it is watched, and on replay at once.',
      ),
      ...this.ifNotable(cutShort.length, (share) => this.ofCutShort(share)),
    ];
  }

  /** Where viewers leave early, a video's beginning is asked for more often than its rest, and so is held more often. */
  private ofCutShort(share: string): string {
    const { scenario } = this.world;
    const leaveEarly = communitiesOf(scenario).some(
      ({ name, settings: { audience } }) =>
        this.belowSegments.has(name) &&
        audience.watch !== undefined &&
        (audience.watch.length > 1 || audience.watch[0]!.min < audience.watch[0]!.max) &&
        (audience.live?.share ?? 0) < 1,
    );
    const isWarm = scenario.run.warmupRequests > 0;
    return (
      `${isWarm ? 'Hits in requests.csv' : 'Hit ratios'} ${leaveEarly ? 'tend to be lower' : 'can differ'} in a longer run, or on replay: ` +
      `${share} of the viewings outlast the run. Below a cache, ` +
      'hits count only the segments received before the run ends' +
      `${leaveEarly ? ', and the beginnings of videos are held most often' : ''}. ` +
      (isWarm
        ? 'byteHitRatio therefore also counts the viewers from the warm-up, who are further on, and '
        : '') +
      '"run.end: finished" counts whole viewings.'
    );
  }

  private lengthMs(video: number, bytes: number): number {
    const { catalog } = this.world;
    return (bytes / catalog.segmentBytes[video]!) * catalog.segmentMs;
  }

  private ifNotable(count: number, sentence: (share: string) => string): string[] {
    const share = count / this.requests;
    return share >= NOTABLE_SHARE ? [sentence(formatShare(share))] : [];
  }
}
