import { withRoom } from '../../collections.js';
import { Random } from '../../random.js';
import {
  REMEMBERS,
  type Cache,
  type Policy,
  type Remembering,
  type VideoRequest,
} from '../policy.js';
import { S3Fifo } from '../s3fifo.js';
import { Audience, type Video } from './audience.js';
import { Candidates } from './candidates.js';
import { RENDITIONS } from './habits.js';
import { segmentValue } from './segment-value.js';

/** At each miss, and more for each eviction. On a made-up log, half as many missed 0.1% more of its bytes. */
const DRAWS = { miss: 6, eviction: 32 };
/** Half of Redis's pool. Only the lowest few are ever evicted. */
const CANDIDATES = 8;
/** A miss earns its side this share of what a hit does, so that a side with no room can win some. */
const MISS_CREDIT = 0.1;
/** Credits are halved when they reach so many capacities, so the shares move over a few fillings. */
const CREDIT_CAPACITIES = 4;

/** The fields of a held part of a video. In place of an index, what leads to segments has `LEADS`. */
const [KEY, IS_AUDIO, VIDEO, RENDITION, INDEX, ASKED_MS, FIELDS] = [0, 1, 2, 3, 4, 5, 6];
const LEADS = -1;

/**
 * Keeps the segments that viewers are about to reach. It learns how viewers come, switch and leave
 * from the requests alone, and evicts the lowest `segmentValue` among a few that it draws. AViC
 * (Akhtar et al., CoNEXT 2019) also predicts a segment's next request from the sessions behind it.
 * Objects that are not video are left to S3-FIFO, with room in proportion to their hits.
 */
export class Lookahead implements Policy, Remembering {
  readonly knowsVideo = true;
  private readonly picture = new Audience();
  private readonly sound = new Audience();
  private readonly random = new Random(1, 'lookahead');
  /** The parts of videos, without gaps, so that one can be drawn. A newcomer lies after them. */
  private parts = new Float64Array(0);
  private count = 0;
  /** By key: its place there plus one, or 0. */
  private places = new Int32Array(0);
  private videoBytes = 0;
  private readonly candidates = new Candidates(CANDIDATES);
  private readonly others: S3Fifo;
  private readonly credits = { video: 0, others: 0 };

  constructor(private readonly cache: Cache) {
    this.others = new S3Fifo(cache);
  }

  hit(key: number, sizeBytes: number, timeMs: number, request?: VideoRequest): void {
    const place = this.placeOf(key);
    this.credit(place >= 0, sizeBytes);
    if (request) this.follow(request, timeMs);
    if (place >= 0) this.parts[place * FIELDS + ASKED_MS] = timeMs;
    else this.others.hit(key);
  }

  miss(key: number, sizeBytes: number, timeMs: number, request?: VideoRequest): boolean {
    const { cache } = this;
    this.credit(request !== undefined, MISS_CREDIT * sizeBytes);
    if (!request) return this.missOther(key, sizeBytes, timeMs);
    if (!request.isPrefetch) this.follow(request, timeMs);
    this.describeNewcomer(key, request, timeMs);
    if (cache.freeBytes < sizeBytes && !this.makeRoom(sizeBytes, timeMs)) return false;
    this.videoBytes += sizeBytes;
    (this.places = withRoom(this.places, key))[key] = ++this.count;
    this.videoAt(this.count - 1).heldObjects++;
    return true;
  }

  [REMEMBERS](key: number): boolean {
    return this.others[REMEMBERS](key);
  }

  private missOther(key: number, sizeBytes: number, nowMs: number): boolean {
    const { cache, others } = this;
    others.resize(this.othersShareBytes());
    while (this.count > 0 && cache.freeBytes < sizeBytes && others.admits(sizeBytes)) {
      if (this.areOthersOverTheirShare()) others.evictOne();
      else this.evictBelow(Infinity, nowMs);
    }
    return others.miss(key, sizeBytes);
  }

  private follow(request: VideoRequest, nowMs: number): void {
    const audience = request.track === 'audio' ? this.sound : this.picture;
    if (request.kind === 'segment') audience.note(request, nowMs);
    audience.sweep(nowMs, this.count);
  }

  private credit(isVideo: boolean, bytes: number): void {
    const { credits, cache } = this;
    if (isVideo) credits.video += bytes;
    else credits.others += bytes;
    if (credits.video + credits.others < CREDIT_CAPACITIES * cache.capacityBytes) return;
    credits.video /= 2;
    credits.others /= 2;
  }

  private othersShareBytes(): number {
    const { video, others } = this.credits;
    return this.cache.capacityBytes * (others / (video + others));
  }

  private areOthersOverTheirShare(): boolean {
    const { capacityBytes, freeBytes } = this.cache;
    return capacityBytes - freeBytes - this.videoBytes > this.othersShareBytes();
  }

  /** Says whether the newcomer is worth more than what has to go. */
  private makeRoom(sizeBytes: number, nowMs: number): boolean {
    const { cache } = this;
    const value = this.valueAt(this.count, sizeBytes, Infinity, nowMs);
    this.draw(DRAWS.miss, nowMs);
    while (cache.freeBytes < sizeBytes) {
      if (this.count === 0 || this.areOthersOverTheirShare()) this.others.evictOne();
      else if (value < (this.candidates.values[0] ?? 0) || !this.evictBelow(value, nowMs))
        return false;
    }
    return true;
  }

  private draw(draws: number, nowMs: number): void {
    const { candidates, count } = this;
    for (let left = Math.min(draws, 2 * count); left > 0; left--)
      this.reckon(this.random.below(count), candidates.ceiling, nowMs);
  }

  private reckon(place: number, ceiling: number, nowMs: number): void {
    const key = this.parts[place * FIELDS + KEY]!;
    this.candidates.offer(key, this.valueAt(place, this.cache.sizeOf(key), ceiling, nowMs));
  }

  /** Evicts the lowest candidate, and says so, unless it is worth more than this. */
  private evictBelow(value: number, nowMs: number): boolean {
    const { candidates } = this;
    this.draw(DRAWS.eviction, nowMs);
    // A viewer may have come near since its value was reckoned.
    for (let checked = -1; candidates.keys[0] !== checked;) {
      candidates.remove((checked = candidates.keys[0]!));
      this.reckon(this.placeOf(checked), Infinity, nowMs);
    }
    if (candidates.values[0]! > value) return false;
    this.evict(candidates.keys[0]);
    return true;
  }

  private videoAt(place: number): Video {
    const { videos } = this.parts[place * FIELDS + IS_AUDIO] ? this.sound : this.picture;
    return videos.get(this.parts[place * FIELDS + VIDEO]!)!;
  }

  /** Above `ceiling` it need not be exact. */
  private valueAt(place: number, sizeBytes: number, ceiling: number, nowMs: number): number {
    const { parts } = this;
    const at = place * FIELDS;
    const { habits } = parts[at + IS_AUDIO] ? this.sound : this.picture;
    const video = this.videoAt(place);
    const index = parts[at + INDEX]!;
    const idleMs = nowMs - parts[at + ASKED_MS]!;
    if (index !== LEADS)
      return segmentValue(habits, video, parts[at + RENDITION]!, index, idleMs, ceiling, nowMs);
    // Its miss costs a viewer a trip, as a segment's does, and it takes far less room.
    const meanBytes = this.videoBytes / Math.max(1, this.count);
    // A channel's playlist is asked for again and again, whoever arrives.
    const perMs = Math.max(video.arrivals.perMs, 1 / (idleMs + 1));
    return perMs * Math.max(1, meanBytes / sizeBytes);
  }

  private placeOf(key: number): number {
    return key < this.places.length ? this.places[key]! - 1 : -1;
  }

  private describeNewcomer(key: number, request: VideoRequest, nowMs: number): void {
    const { kind, video, track, rendition, index } = request;
    const at = this.count * FIELDS;
    const parts = (this.parts = withRoom(this.parts, at + FIELDS));
    parts[at + KEY] = key;
    parts[at + IS_AUDIO] = Number(track === 'audio');
    parts[at + VIDEO] = video;
    parts[at + RENDITION] = Math.min(rendition, RENDITIONS - 1);
    parts[at + INDEX] = kind === 'segment' ? index : LEADS;
    parts[at + ASKED_MS] = nowMs;
    (track === 'audio' ? this.sound : this.picture).videoOf(video, nowMs);
  }

  private evict(key: number): void {
    const { parts, places, cache } = this;
    const place = this.placeOf(key);
    const [at, lastAt] = [place * FIELDS, --this.count * FIELDS];
    this.videoAt(place).heldObjects--;
    this.videoBytes -= cache.sizeOf(key);
    this.candidates.remove(key);
    parts.copyWithin(at, lastAt, lastAt + FIELDS);
    places[parts[at + KEY]!] = place + 1;
    places[key] = 0;
    // The newcomer moves up too.
    parts.copyWithin(lastAt, lastAt + FIELDS, lastAt + 2 * FIELDS);
    cache.evict(key);
  }
}
