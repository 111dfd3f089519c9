// Sorts a log's objects into streams of segments, and the files that lead to them.
import { ensure } from '../../../model/collections.js';
import { sum } from '../../../model/statistics.js';
import { LOADS } from '../../../model/workload/logged-viewing.js';
import type { CommunityTrace } from '../traces/community-trace.js';
import type { RequestList } from '../traces/request-list.js';
import { isInitSegment, pathOf } from '../traces/segment-urls.js';
import { folderOf, isNamedAudio, isSideTrack } from './stream-names.js';
import { viewersOf, type Viewers } from './viewers.js';

/** The segments of one rendition, or of one audio track, of one title. */
export interface Stream {
  /** Its URLs, with `#` for the number. */
  name: string;
  /** Its title's name, which at first only a user's pattern gives. */
  titleName: string | undefined;
  isAudio: boolean;
  /** By the segments' numbers: the largest size seen. */
  sizesBytes: Map<number, number>;
  /** Its place in the catalogue, once that is known. */
  video: number;
  rendition: number;
}

/** One trace. The lists are by the key of an object. */
export interface StreamLog {
  list: RequestList;
  gapMs: number;
  viewers: Viewers;
  streams: (Stream | undefined)[];
  numbers: Float64Array;
  /** Of a manifest, a playlist or an init segment: its `LOADS`. */
  loads: Uint8Array;
  /** The folders that have a manifest or a playlist. */
  listedFolders: Set<string>;
}

export function meanBytesOf({ sizesBytes }: Stream): number {
  return sum(sizesBytes.values()) / sizesBytes.size;
}

function loadsOf(path: string): number {
  if (/\.mpd$|\.isml?\/Manifest$/i.test(path)) return LOADS.manifest | LOADS.dash;
  if (/(?:master|main)[^/]*\.m3u8?$/i.test(path)) return LOADS.manifest;
  if (/\.m3u8?$/i.test(path)) return LOADS.playlist;
  return isInitSegment(path) ? LOADS.init : 0;
}

/** HLS has one ending for both. The manifest is what viewers load first, with a playlist after it. */
function findManifests({ list, viewers, loads, gapMs }: StreamLog): void {
  const { keys, timesMs } = list;
  const lasts = new Int32Array(viewers.count).fill(-1);
  const isOpening = new Uint8Array(viewers.count);
  const balance = new Int32Array(loads.length);
  for (const request of list.order) {
    const [viewer, key] = [viewers.byRequest[request]!, keys[request]!];
    const last = lasts[viewer]!;
    const isList = loads[key] === LOADS.playlist;
    if (isList) balance[key]!--;
    if (isList && isOpening[viewer] === 1 && keys[last] !== key) balance[keys[last]!]! += 2;
    isOpening[viewer] = Number(isList && (last < 0 || timesMs[request]! - timesMs[last]! > gapMs));
    lasts[viewer] = request;
  }
  balance.forEach((votes, key) => {
    if (votes > 0) loads[key] = LOADS.manifest;
  });
}

/** `known` has the streams by name, which several traces share. */
export function streamLogOf(trace: CommunityTrace, known: Map<string, Stream>): StreamLog {
  const { list, ids, found, largestEnds } = trace;
  const numbers = new Float64Array(ids.length);
  const loads = new Uint8Array(ids.length);
  const listedFolders = new Set<string>();
  const sideTracks = new Map<string, boolean>();
  const streams = ids.map((id, key) => {
    const segment = found[key];
    if (!segment) {
      loads[key] = loadsOf(pathOf(id));
      if ((loads[key] & ~LOADS.init) !== 0) listedFolders.add(folderOf(pathOf(id)));
      return undefined;
    }
    const { video, number, stream: name = video } = segment;
    if (ensure(sideTracks, name, () => isSideTrack(name))) return undefined;
    const stream = ensure(known, name, () => ({
      name,
      titleName: segment.stream === undefined ? undefined : video,
      isAudio: isNamedAudio(name),
      sizesBytes: new Map<number, number>(),
      video: -1,
      rendition: 0,
    }));
    numbers[key] = number;
    stream.sizesBytes.set(number, Math.max(stream.sizesBytes.get(number) ?? 0, largestEnds[key]!));
    return stream;
  });
  const viewers = viewersOf(list, (key) => (streams[key] ? numbers[key]! : NaN));
  const log = {
    list,
    gapMs: trace.settings.gapMs,
    viewers,
    streams,
    numbers,
    loads,
    listedFolders,
  };
  findManifests(log);
  return log;
}
