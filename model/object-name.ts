// An object has one name: in messages, in stores, in the access log and at real caches.
import type { Catalog, Title } from './catalog.js';
import type { MediaListing } from './media.js';
import { initBytes, manifestBytes, playlistBytes } from './packaging.js';

export const OBJECT_KINDS = ['segment', 'init', 'playlist', 'manifest'] as const;
export const TRACKS = ['video', 'audio'] as const;
/** A video has a manifest for each, and both name the same segments (CMAF). */
export const FORMATS = ['hls', 'dash'] as const;

export type ObjectKind = (typeof OBJECT_KINDS)[number];
export type TrackName = (typeof TRACKS)[number];
export type Format = (typeof FORMATS)[number];

/** What all of a video's renditions share has the rendition 0. */
export interface ObjectName extends Title {
  kind: ObjectKind;
  track: TrackName;
  /** A segment's number in its video, from 0, or a manifest's format. Otherwise 0. */
  index: number;
}

/** The objects that differ only in their index. A bare title stands for its video segments. */
export type Series = Title & Partial<Pick<ObjectName, 'kind' | 'track'>>;

/** Above the most segments that a video may have. */
const KEYS_PER_SERIES = 2 ** 20;
const MANIFEST_FILES = ['master.m3u8', 'manifest.mpd'];
const OTHER_FILES = { init: 'init.mp4', playlist: 'playlist.m3u8' };

export function objectOf(series: Series, index = 0): ObjectName {
  const { kind = 'segment', video, track = 'video', rendition } = series;
  return { kind, video, track, rendition, index };
}

export function segmentName({ video, rendition }: Title, index: number): ObjectName {
  return { kind: 'segment', video, track: 'video', rendition, index };
}

export function manifestName(video: number, format: Format): ObjectName {
  return objectOf({ kind: 'manifest', video, rendition: 0 }, FORMATS.indexOf(format));
}

export function isVideoSegment({ kind = 'segment', track = 'video' }: Series): boolean {
  return kind === 'segment' && track === 'video';
}

/** Whether it belongs to its video as a whole, and not to one rendition. */
export function isShared({ kind, track }: Series): boolean {
  return kind === 'manifest' || track === 'audio';
}

/** Without players a catalogue has only video segments, which carry the sound too. */
export function exists(catalog: Catalog, name: ObjectName): boolean {
  const { kind, video, track, rendition, index } = name;
  if (isVideoSegment(name)) return catalog.contains(name, index);
  const { packaging } = catalog.data;
  if (!packaging || catalog.isMedia(video) || (isShared(name) && rendition > 0)) return false;
  if (kind === 'manifest') return track === 'video' && index < FORMATS.length;
  if (track === 'audio' && packaging.audioKbps === 0) return false;
  return catalog.contains(name, index) && (kind === 'segment' || index === 0);
}

/** The size of the objects `from` up to `to`, all of which exist. */
export function seriesBytes(catalog: Catalog, series: Series, from: number, to: number): number {
  const { kind = 'segment', video, rendition } = series;
  if (isVideoSegment(series)) return catalog.rangeBytes(video, from, to, rendition);
  const { audioKbps } = catalog.data.packaging!;
  if (kind === 'segment') return (to - from) * Math.ceil((audioKbps * catalog.segmentMs) / 8);
  if (kind === 'init') return initBytes(catalog);
  if (kind === 'playlist') return playlistBytes(catalog, video);
  return FORMATS.slice(from, to).reduce((sum, format) => sum + manifestBytes(catalog, format), 0);
}

export function bytesOf(catalog: Catalog, name: ObjectName): number {
  return exists(catalog, name) ? seriesBytes(catalog, name, name.index, name.index + 1) : 0;
}

/** For how long the origin lets it be cached, if it ever changes: half a segment, as HLS advises. */
export function lifetimeMsOf(catalog: Catalog, { kind, video }: Series): number | undefined {
  return kind === 'playlist' && catalog.isLive(video) ? catalog.segmentMs / 2 : undefined;
}

/** Its kind and its track as one small number, which is 0 for video segments. */
export function sortOf(series: Series): number {
  if (isVideoSegment(series)) return 0;
  const { kind = 'segment', track = 'video' } = series;
  return OBJECT_KINDS.indexOf(kind) * TRACKS.length + TRACKS.indexOf(track);
}

export function keyOfSeries(catalog: Catalog, series: Series): number {
  return sortOf(series) * catalog.videos * catalog.renditions + catalog.keyOf(series);
}

export function seriesOfKey(catalog: Catalog, key: number): Series {
  const titles = catalog.videos * catalog.renditions;
  const sort = Math.floor(key / titles);
  const { video, rendition } = catalog.titleOf(key - sort * titles);
  const kind = OBJECT_KINDS[Math.floor(sort / TRACKS.length)];
  return { kind, video, track: TRACKS[sort % TRACKS.length], rendition };
}

/** A number that is different for every object that exists. */
export function keyOf(catalog: Catalog, name: ObjectName): number {
  return keyOfSeries(catalog, name) * KEYS_PER_SERIES + name.index;
}

export function nameOfKey(catalog: Catalog, key: number): ObjectName {
  const seriesKey = Math.floor(key / KEYS_PER_SERIES);
  return objectOf(seriesOfKey(catalog, seriesKey), key & (KEYS_PER_SERIES - 1));
}

/** A segment of real media ends in its file's path, so that a real cache can tell playlists apart. */
export function pathOf(catalog: Catalog, name: ObjectName, media?: MediaListing): string {
  const { kind, video, track, rendition, index } = name;
  if (kind === 'manifest') return `/videos/${video}/${MANIFEST_FILES[index] ?? index}`;
  const folder = `/videos/${video}/${track === 'audio' ? track : rendition}`;
  if (kind !== 'segment') return `${folder}/${OTHER_FILES[kind]}`;
  const file = catalog.isMedia(video) ? media?.files[video - catalog.firstMediaVideo] : undefined;
  const ending = file ? `/${file.path.split('/').map(encodeURIComponent).join('/')}` : '.m4s';
  return `${folder}/${index}${ending}`;
}

export function objectAt(catalog: Catalog, path: string): ObjectName | undefined {
  const [, number, folder, file = ''] =
    /^\/videos\/(\d+)\/(?:(\d+|audio)\/)?([^/?]+)/.exec(path) ?? [];
  const video = Number(number);
  const format = FORMATS[MANIFEST_FILES.indexOf(file)];
  if (folder === undefined && !format) return undefined;
  const isAudio = folder === 'audio';
  const kind = (['init', 'playlist'] as const).find((other) => OTHER_FILES[other] === file);
  const series: Series = {
    kind,
    video,
    track: isAudio ? 'audio' : 'video',
    rendition: isAudio ? 0 : Number(folder),
  };
  const name =
    folder === undefined
      ? manifestName(video, format!)
      : objectOf(series, kind ? 0 : Number(/^\d+(?=\.|$)/.exec(file)?.[0]));
  return exists(catalog, name) ? name : undefined;
}
