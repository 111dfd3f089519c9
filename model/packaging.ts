// What players load beside video segments. Unless a real film gives the sizes, they are those
// that ffmpeg writes for CMAF.
import type { Catalog } from './catalog.js';

const INIT_BYTES = 800;

/** A head, and an entry for each rendition and for the audio. The MPD names segments by a template. */
const MANIFEST_BYTES = { hls: { head: 100, entry: 90 }, dash: { head: 900, entry: 400 } };
/** A head, and for each segment its duration, its time and its name. */
const PLAYLIST_BYTES = { head: 100, entry: 96 };
/** The least that Apple's authoring rules ask a live playlist to list. */
const LIVE_WINDOW_SEGMENTS = 6;

export function manifestBytes(catalog: Catalog, format: keyof typeof MANIFEST_BYTES): number {
  const { head, entry } = MANIFEST_BYTES[format];
  const entries = catalog.renditions + Number(hasAudio(catalog));
  return catalog.data.packaging?.listedBytes?.[format] ?? head + entry * entries;
}

export function initBytes({ data }: Catalog): number {
  return data.packaging?.listedBytes?.init ?? INIT_BYTES;
}

export function playlistBytes(catalog: Catalog, video: number): number {
  const { head, entry } = PLAYLIST_BYTES;
  if (catalog.isLive(video)) return head + entry * LIVE_WINDOW_SEGMENTS;
  return catalog.data.packaging?.listedBytes?.playlist ?? head + entry * catalog.segments(video);
}

export function hasAudio({ data }: Catalog): boolean {
  return (data.packaging?.audioKbps ?? 0) > 0;
}
