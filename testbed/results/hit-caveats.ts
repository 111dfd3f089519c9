// Where `replay` and a run over a network count the papers' hits differently, as they do for long videos.
import type { World } from '../../services/world.js';
import { formatShare } from '../../topology/format.js';
import { nodesAbove } from '../../topology/upstreams.js';
import type { RequestRow } from './result.js';

/** Fewer requests than this share change no conclusion. */
const NOTABLE_SHARE = 0.05;

/** Counts the requests that the other kind of engine would see otherwise. Rows come in order of arrival. */
export class HitCaveats {
  private requests = 0;
  /** Whole hits, and partial hits that had grown, on a video that an earlier viewer was still fetching. */
  private readonly whileFilling = { whole: 0, partial: 0 };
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

  add({ community, video, arrivalMs, bytes, hitBytes, outcome, file }: RequestRow): void {
    this.requests++;
    // A real player's downloads have no counterpart on `replay`.
    if (outcome === 'failed' || file !== undefined) return;
    if (this.belowSegments.size > 0 && this.belowSegments.has(community)) return;
    const isFilling = arrivalMs < this.filledAtMs[video]!;
    if (hitBytes === bytes) {
      if (isFilling) this.whileFilling.whole++;
    } else if (!isFilling) {
      this.filledAtMs[video] = arrivalMs + this.lengthMs(video, bytes);
      this.foundBytes[video] = hitBytes;
    } else if (hitBytes > this.foundBytes[video]!) this.whileFilling.partial++;
  }

  ofReplay(): string[] {
    return this.ifNotable(
      this.whileFilling.whole,
      (share) =>
        `Expect fewer hits on sim or live: ${share} of the requests were whole hits on a video that had ` +
        'missed less than its length before. On replay a proxy has a video at once, and over a network ' +
        'only as it is watched.',
    );
  }

  ofNetwork(): string[] {
    return this.ifNotable(
      this.whileFilling.partial,
      (share) =>
        `Expect more hits on replay: ${share} of the requests found part of a video that an earlier ` +
        'viewer was still fetching. Here a proxy has a video only as it is watched, and on replay at once.',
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
