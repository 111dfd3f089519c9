// An object has one name: in messages, in stores, in the access log and at real caches.
import type { Catalog, Title } from '../../model/catalog.js';
import type { MediaListing } from '../../model/media.js';
import { is } from '../runtime/message.js';

export const OBJECT_KINDS = ['segment', 'init', 'playlist', 'manifest'] as const;
export const TRACKS = ['video', 'audio'] as const;

export interface ObjectName extends Title {
  kind: (typeof OBJECT_KINDS)[number];
  track: (typeof TRACKS)[number];
  /** A segment's number in its video, from 0. */
  index: number;
}

/** Above the most segments that a video may have. */
const KEYS_PER_TITLE = 2 ** 20;

export function isObjectName(value: unknown): value is ObjectName {
  const { kind, video, track, rendition, index } = (value ?? {}) as ObjectName;
  const hasNumbers = is.count(video) && is.count(rendition) && is.count(index);
  return hasNumbers && OBJECT_KINDS.includes(kind) && TRACKS.includes(track);
}

export function segmentName({ video, rendition }: Title, index: number): ObjectName {
  return { kind: 'segment', video, track: 'video', rendition, index };
}

/** A catalogue has the segments of one track, which carries sound and picture. */
export function exists(catalog: Catalog, name: ObjectName): boolean {
  return name.kind === 'segment' && name.track === 'video' && catalog.contains(name, name.index);
}

export function bytesOf(catalog: Catalog, name: ObjectName): number {
  return exists(catalog, name) ? catalog.segmentBytes(name, name.index) : 0;
}

/** A number that is different for every object that exists. */
export function keyOf(catalog: Catalog, name: ObjectName): number {
  return catalog.keyOf(name) * KEYS_PER_TITLE + name.index;
}

export function nameOfKey(catalog: Catalog, key: number): ObjectName {
  const titleKey = Math.floor(key / KEYS_PER_TITLE);
  return segmentName(catalog.titleOf(titleKey), key - titleKey * KEYS_PER_TITLE);
}

/** A segment of real media ends in its file's path, so that a real cache can tell playlists apart. */
export function pathOf(catalog: Catalog, name: ObjectName, media?: MediaListing): string {
  const { video, rendition, index } = name;
  const file = catalog.isMedia(video) ? media?.files[video - catalog.firstMediaVideo] : undefined;
  const ending = file ? `/${file.path.split('/').map(encodeURIComponent).join('/')}` : '.m4s';
  return `/videos/${video}/${rendition}/${index}${ending}`;
}

export function objectAt(catalog: Catalog, path: string): ObjectName | undefined {
  const [, video, rendition, index] = /^\/videos\/(\d+)\/(\d+)\/(\d+)(?:[./?]|$)/.exec(path) ?? [];
  const name = segmentName({ video: Number(video), rendition: Number(rendition) }, Number(index));
  return exists(catalog, name) ? name : undefined;
}
