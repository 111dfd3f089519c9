// Finds the video and the segment's number in a URL, by the names that packagers use.

const SEGMENT_ENDING = '\\.(?:ts|m2ts|m4s|m4f|fmp4|dash|aac|ac3|ec3|cmfv|cmfa)$';
/** These are as often the endings of whole videos. */
const FILE_ENDING = '\\.(?:mp4|m4v|m4a|mp4v|mp4a|mp3|webm)$';
/** The last number in a name, or the one before its track numbers: `seg-7-v1-a1`. */
const LAST_NUMBER = '(?<!\\d)(?<segment>\\d+)(?:-[fvax]\\d+)*';
const WORD = '(?:seg|segment|chunk|frag|fragment)';

/** The first that fits counts. */
const USUAL_NAMES = [
  `${LAST_NUMBER}${SEGMENT_ENDING}`,
  `(?<=(?:seg|chunk|frag)[^/]*)${LAST_NUMBER}${FILE_ENDING}`,
  // `segment7_0_av.ts`, `seg_7_720p.m4s`
  `(?<![a-z])${WORD}[-_]?(?<segment>\\d+)[-_][^/]*(?:${SEGMENT_ENDING}|${FILE_ENDING})`,
  // AWS MediaPackage: `index_video_1_0_7.mp4`
  `_(?:video|audio)_\\d+_\\d+_(?<segment>\\d+)${FILE_ENDING}`,
  // Smooth Streaming, and Adobe's HDS
  '/Fragments\\(\\w+=(?<segment>\\d+)[^/]*\\)$',
  'Seg\\d+-Frag(?<segment>\\d+)$',
].map((source) => new RegExp(source, 'di'));

/** `bbb_8000k_7.m4v` may be a segment or an episode. Only the pace of its requests can tell. */
const AMBIGUOUS_NAME = new RegExp(`(?<=[a-z][^/]*[-_])${LAST_NUMBER}${FILE_ENDING}`, 'di');
/** The last number in a file's name, whatever the name. */
const ANY_NUMBERED = /(?<=\/[^/]*)(?<!\d)(?<segment>\d+)[^\d/.]*(?:\.\w+)?$/d;
const ONLY_SEGMENTS = new RegExp(`\\d${SEGMENT_ENDING}`, 'i');
const MEDIA_ENDING = new RegExp(`${SEGMENT_ENDING}|${FILE_ENDING}`, 'i');
const INIT_SEGMENT = /(?:init(?![a-z])|initiali[sz])[^/]*$/i;

export interface Segment {
  video: string;
  number: number;
  /** Where a pattern names the video: what tells its renditions and its audio apart. */
  stream?: string;
}

export const pathOf = (id: string): string => id.split('?', 1)[0]!;

type Finder = (id: string) => Segment | undefined;

/** Unless the pattern has the group `video`, the video is the rest of the URL. */
function segmentIn(text: string, pattern: RegExp): Segment | undefined {
  const match = pattern.exec(text);
  const number = Number(match?.groups?.segment);
  if (!match || Number.isNaN(number)) return undefined;
  const [start, end] = match.indices!.groups!.segment!;
  const { video, rendition } = match.groups!;
  const rest = `${text.slice(0, start)}#${text.slice(end)}`;
  if (video === undefined) return { video: rest, number };
  return { video, number, stream: `${video}/${rendition ?? pathOf(rest)}` };
}

function byNames(names: RegExp[]): Finder {
  return (id) => {
    const path = pathOf(id);
    const name = INIT_SEGMENT.test(path) ? undefined : names.find((each) => each.test(path));
    return name && segmentIn(path, name);
  };
}

/** For ids from `IdTable.ids`. A user's pattern meets the query only if the path alone does not fit. */
export function segmentFinder(source?: string): Finder {
  if (source === undefined) return byNames(USUAL_NAMES);
  const pattern = new RegExp(Buffer.from(source).toString('latin1'), 'd');
  return (id) => {
    // A pattern that begins with `^/` knows nothing of the host before the path.
    const path = id.slice(Math.max(0, id.indexOf('/')));
    const found =
      segmentIn(pathOf(id), pattern) ??
      segmentIn(id, pattern) ??
      segmentIn(pathOf(path), pattern) ??
      segmentIn(path, pattern);
    const host = id.slice(0, id.length - path.length);
    // Videos of one name on two hosts are two.
    return found && /\.|:\d/.test(host)
      ? {
          ...found,
          video: `${host} ${found.video}`,
          stream: found.stream && `${host} ${found.stream}`,
        }
      : found;
  };
}

export const findAmbiguousSegment = byNames([AMBIGUOUS_NAME]);
export const findNumbered = byNames([ANY_NUMBERED]);

export function isInitSegment(path: string): boolean {
  return INIT_SEGMENT.test(path) && MEDIA_ENDING.test(path);
}

/** Without a pattern, such a file is known by its path. */
export function hasSegmentEnding(path: string): boolean {
  return ONLY_SEGMENTS.test(path);
}

export function isManifest(id: string): boolean {
  return /\.(m3u8?|mpd)$/i.test(pathOf(id));
}
