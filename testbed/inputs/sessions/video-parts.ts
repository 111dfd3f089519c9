// What each object of a log is in its video, and whose each request is, for `streambed replay`.
import { ensure, firstPassing } from '../../../model/collections.js';
import { FORMATS, objectOf, type ObjectName } from '../../../model/object-name.js';
import { LOADS } from '../../../model/workload/logged-viewing.js';
import type { CommunityTrace } from '../traces/community-trace.js';
import { pathOf } from '../traces/segment-urls.js';
import { findLadder, placeSegments } from './ladder.js';
import { folderOf } from './stream-names.js';
import { meanBytesOf, type Stream } from './streams.js';
import { Streams } from './video-log.js';

/** As plain data. */
export interface VideoParts {
  /** These two are by the key of an object. */
  names: (ObjectName | undefined)[];
  sizesBytes: Float64Array;
  /** For segments that the log lacks. Each series has its name's index 0. */
  series: { name: ObjectName; segments: number; meanBytes: number }[];
  /** By request, in the file's order. Absent if the log names no clients. */
  viewers: Int32Array | undefined;
}

function sharedLength(a: string, b: string): number {
  let length = 0;
  while (length < a.length && a[length] === b[length]) length++;
  return length;
}

/** A playlist's stream is the one named most like it, in its folder or below. `streams` are by name. */
function streamOf(path: string, streams: Stream[]): Stream | undefined {
  const at = firstPassing(streams.length, (place) => streams[place]!.name >= path);
  const likeness = (stream: Stream): number => sharedLength(stream.name, path);
  const [nearest] = streams
    .slice(Math.max(0, at - 1), at + 1)
    .sort((a, b) => likeness(b) - likeness(a));
  return nearest && likeness(nearest) > folderOf(path).length ? nearest : undefined;
}

function leadingFile(loads: number, stream: Stream): ObjectName {
  const { video, rendition, isAudio } = stream;
  if ((loads & LOADS.manifest) !== 0) {
    const format = (loads & LOADS.dash) === 0 ? 'hls' : 'dash';
    return objectOf({ kind: 'manifest', video, rendition: 0 }, FORMATS.indexOf(format));
  }
  const kind = loads === LOADS.init ? 'init' : 'playlist';
  return objectOf({ kind, video, track: isAudio ? 'audio' : 'video', rendition });
}

/** Gives the reason instead, if the log's objects cannot be told as parts of videos. */
export function videoPartsOf(trace: CommunityTrace): VideoParts | string {
  if (!trace.found.some(Boolean)) return 'most of its bytes are not in segments';
  const found = new Streams([trace]);
  if (found.objection !== undefined) return found.objection;
  const { titles } = found;
  const { streams, numbers, loads, viewers } = found.logs[0]!;
  findLadder(titles);
  for (const { audio } of titles) audio.forEach((stream, at) => (stream.rendition = at));
  const placesOf = {
    video: placeSegments(titles),
    audio: placeSegments(titles.map((title) => ({ ...title, renditions: title.audio }))),
  };
  const all = titles
    .flatMap(({ renditions, audio }) => [...renditions, ...audio])
    .sort((a, b) => (a.name < b.name ? -1 : 1));
  const nameOf = ({ video, isAudio, rendition }: Stream, index = 0): ObjectName =>
    objectOf({ video, track: isAudio ? 'audio' : 'video', rendition }, index);
  const placesIn = ({ video, isAudio }: Stream): Map<number, number> =>
    placesOf[isAudio ? 'audio' : 'video'][video]!;
  const lengths = new Map<Map<number, number>, number>();
  return {
    names: streams.map((stream, key) => {
      if (stream)
        return stream.video < 0 ? undefined : nameOf(stream, placesIn(stream).get(numbers[key]!));
      const led = loads[key] === 0 ? undefined : streamOf(pathOf(trace.ids[key]!), all);
      return led && leadingFile(loads[key]!, led);
    }),
    sizesBytes: trace.largestEnds,
    series: all.map((stream) => ({
      name: nameOf(stream),
      segments: ensure(lengths, placesIn(stream), () => [...placesIn(stream).values()].at(-1)! + 1),
      meanBytes: Math.ceil(meanBytesOf(stream)),
    })),
    viewers: viewers.toldBy === 'nothing' ? undefined : viewers.byRequest,
  };
}
