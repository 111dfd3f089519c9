// The workloads of the conformance check for a policy that knows video.
import { objectOf, type ObjectName } from '../object-name.js';
import type { Random } from '../random.js';
import { videoRequest } from './object-cache.js';
import type { VideoRequest } from './policy.js';

const [VIDEOS, RENDITIONS, SEGMENTS, VIEWERS] = [6, 3, 40, 8];
const LEADING_KINDS = ['manifest', 'playlist', 'init'] as const;

export interface VideoTrial {
  name: string;
  capacityBytes: number;
  /** The chance that a viewer seeks, or switches, at each segment. */
  restlessness: number;
  namesSessions: boolean;
}

export const VIDEO_TRIALS: VideoTrial[] = [
  { name: 'viewers who watch', capacityBytes: 20_000, restlessness: 0.02, namesSessions: true },
  { name: 'viewers who seek', capacityBytes: 20_000, restlessness: 0.5, namesSessions: true },
  { name: 'viewers with no names', capacityBytes: 20_000, restlessness: 0.1, namesSessions: false },
  { name: 'room for one segment', capacityBytes: 300, restlessness: 0.1, namesSessions: true },
];

/** Its key and its size, if it exists. */
export function partOf(name: ObjectName): { key: number; sizeBytes: number } | undefined {
  const { kind, video, track, rendition, index } = name;
  const isSegment = kind === 'segment';
  const renditions = track === 'audio' || kind === 'manifest' ? 1 : RENDITIONS;
  if (video >= VIDEOS || rendition >= renditions || index >= (isSegment ? SEGMENTS : 1))
    return undefined;
  const stream = video * (RENDITIONS + 1) + (track === 'audio' ? RENDITIONS : rendition);
  const place = isSegment ? index : SEGMENTS + LEADING_KINDS.indexOf(kind);
  return {
    key: stream * (SEGMENTS + LEADING_KINDS.length) + place,
    sizeBytes: isSegment && track === 'video' ? 100 * (RENDITIONS - rendition) : 10,
  };
}

function* viewingOf(trial: VideoTrial, random: Random): Generator<ObjectName, void> {
  const video = Math.floor(VIDEOS * random.fraction() ** 2);
  for (const kind of LEADING_KINDS) yield objectOf({ kind, video, rendition: 0 });
  let rendition = RENDITIONS - 1;
  for (
    let index = 0, left = random.between(1, 2 * SEGMENTS);
    index < SEGMENTS && left > 0;
    left--
  ) {
    yield objectOf({ video, rendition }, index);
    yield objectOf({ video, track: 'audio', rendition: 0 }, index);
    if (index === 0 || random.fraction() < trial.restlessness) rendition = random.below(RENDITIONS);
    index = random.fraction() < trial.restlessness ? random.below(SEGMENTS) : index + 1;
  }
}

/** Without end. */
export function* videoRequestsOf(
  trial: VideoTrial,
  random: Random,
): Generator<VideoRequest, never> {
  let serial = 0;
  const arrive = (): { session: string; objects: Generator<ObjectName, void> } => ({
    session: trial.namesSessions ? `viewer-${++serial}` : '',
    objects: viewingOf(trial, random),
  });
  const viewers = Array.from({ length: VIEWERS }, arrive);
  for (;;) {
    const at = random.below(VIEWERS);
    const { value } = viewers[at]!.objects.next();
    if (value) yield videoRequest(value, viewers[at]!.session, false);
    else viewers[at] = arrive();
  }
}
