import { ensure } from '../../model/collections.js';
import { Heap } from '../../model/heap.js';
import { sum } from '../../model/statistics.js';
import { hitBytesOf, type Holding, type Hop, type RequestRecord } from '../../services/records.js';
import { roundMs, type RequestRow, type SlowStart } from './result.js';

const SLOWEST_KEPT = 10;
const MAX_HOPS_KEPT = 100;

/** All that the nodes have said about one viewer. Those from the warm-up have no `arrival`. */
export interface Story extends Holding {
  id: string;
  community?: string;
  arrival?: Extract<RequestRecord, { kind: 'arrival' }>;
  startMs?: number;
  prefixFrom?: string;
  gaveUpMs?: number;
  stalls: { fromMs: number; toMs?: number }[];
  retries: number;
  corruptFrames: number;
  /** Dropped once it is clear that this is not among the slowest starts. */
  hops: Hop[] | undefined;
}

export function stallMsOf({ stalls }: Story, endMs: number): number {
  return sum(stalls.map(({ fromMs, toMs = Math.max(fromMs, endMs) }) => toMs - fromMs));
}

/** Joins the records of different nodes by request. They may come in any order between nodes. */
export class Ledger {
  readonly stories = new Map<string, Story>();
  /** Measured requests that have neither started nor failed. */
  readonly waiting = new Set<Story>();
  settled = 0;
  private readonly slowest = new Heap<Story>();

  add(node: string, record: RequestRecord): void {
    const story = ensure(this.stories, record.request, () => ({
      id: record.request,
      prefixBytes: 0,
      suffixBytes: 0,
      stalls: [],
      retries: 0,
      corruptFrames: 0,
      hops: [],
    }));
    if (record.kind === 'held') {
      // Each cache holds a part from its beginning, so of two that overlap the longer counts.
      story.prefixBytes = Math.max(story.prefixBytes, record.prefixBytes);
      story.suffixBytes = Math.max(story.suffixBytes, record.suffixBytes);
    } else if (record.kind === 'hop') {
      if (story.hops && story.hops.length < MAX_HOPS_KEPT) story.hops.push(record);
    } else {
      story.community = node;
      this.addViewerRecord(story, record);
    }
  }

  /** A community's viewers end with its process. */
  abandon(community: string, atMs: number): void {
    for (const story of this.stories.values()) {
      const isStuck =
        this.waiting.has(story) || story.stalls.some(({ toMs }) => toMs === undefined);
      if (story.community === community && isStuck) this.giveUp(story, atMs);
    }
  }

  /** At the end of a whole run, whoever has not started has failed. */
  failWaiting(atMs: number): void {
    for (const story of this.waiting) this.giveUp(story, atMs);
  }

  /** The measured requests that have started or failed, in order of arrival. */
  rows(endMs: number): RequestRow[] {
    return [...this.stories.values()]
      .filter((story) => story.arrival && !this.waiting.has(story))
      .sort((a, b) => a.arrival!.atMs - b.arrival!.atMs)
      .map((story) => rowOf(story, endMs));
  }

  slowestStarts(endMs: number): SlowStart[] {
    return [...this.stories.values()]
      .filter((story) => story.arrival && story.hops && story.startMs !== undefined)
      .map((story) => ({ ...rowOf(story, endMs), hops: hopsOf(story) }))
      .sort((a, b) => b.startupMs! - a.startupMs!);
  }

  private addViewerRecord(story: Story, record: RequestRecord): void {
    if (record.kind === 'arrival' && !story.arrival) {
      story.arrival = record;
      this.waiting.add(story);
    } else if (record.kind === 'start' && this.waiting.delete(story)) {
      this.settled++;
      story.startMs = record.atMs;
      story.prefixFrom = record.prefixFrom;
      this.slowest.push(record.atMs - story.arrival!.atMs, story);
      if (this.slowest.size > SLOWEST_KEPT) this.slowest.pop()!.hops = undefined;
    } else if (record.kind === 'stall') story.stalls.push({ fromMs: record.atMs });
    else if (record.kind === 'resume') endStall(story, record.atMs);
    else if (record.kind === 'give-up') this.giveUp(story, record.atMs);
    else if (record.kind === 'retry') story.retries++;
    else if (record.kind === 'corrupt') story.corruptFrames++;
  }

  private giveUp(story: Story, atMs: number): void {
    if (this.waiting.delete(story)) {
      this.settled++;
      story.hops = undefined;
      story.gaveUpMs = atMs;
    } else if (endStall(story, atMs)) {
      story.gaveUpMs = atMs;
    }
  }
}

function endStall({ stalls }: Story, atMs: number): boolean {
  const stall = stalls.at(-1);
  if (!stall || stall.toMs !== undefined) return false;
  stall.toMs = Math.max(stall.fromMs, atMs);
  return true;
}

function rowOf(story: Story, endMs: number): RequestRow {
  const { video, version, atMs, bytes, versionShare, isDownload } = story.arrival!;
  return {
    id: story.id,
    community: story.community!,
    video,
    version,
    arrivalMs: roundMs(atMs),
    prefixFrom: story.prefixFrom ?? (story.prefixBytes > 0 ? 'local' : 'origin'),
    startupMs: story.startMs === undefined ? null : roundMs(story.startMs - atMs),
    stalls: isDownload ? null : story.stalls.length,
    stallMs: isDownload ? null : roundMs(stallMsOf(story, endMs)),
    outcome: story.startMs === undefined ? 'failed' : 'started',
    bytes,
    hitBytes: hitBytesOf(story, bytes, versionShare),
    retries: story.retries,
  };
}

function hopsOf({ hops = [], arrival, startMs = Infinity }: Story): Hop[] {
  const since = (timeMs: number): number => roundMs(timeMs - arrival!.atMs);
  return hops
    .filter((hop) => hop.offeredMs <= startMs)
    .sort((a, b) => a.offeredMs - b.offeredMs)
    .map(({ from, to, message, lost, ...times }) => ({
      from,
      to,
      message,
      lost,
      offeredMs: since(times.offeredMs),
      startMs: since(times.startMs),
      endMs: since(times.endMs),
      dueMs: since(times.dueMs),
    }));
}
