// What a real film's players load beside its video segments.
import { pathToFileURL } from 'node:url';
import type { Part } from 'mpd-parser';
import type { Packaging } from '../../../model/catalog.js';
import { fileBytes, meanKbps, pathOf } from './clip.js';
import { laddersOf, readRepresentations, tracksOf } from './dash.js';
import { readPlaylist, segmentsOf, variantsOf } from './hls.js';

function partBytes(uri: string, range: Part['byterange'], manifest: string): number {
  return Number(range?.length ?? fileBytes(pathOf(uri, pathToFileURL(manifest))));
}

/** The first variant's playlist and init segment stand for all. */
export function readHlsPackaging(path: string): Packaging {
  const manifest = readPlaylist(path);
  const { mediaGroups } = manifest;
  const [variant] = variantsOf(manifest).variants;
  const beside = (uri: string): string => pathOf(uri, pathToFileURL(path));
  const playlist = variant ? beside(variant.uri) : path;
  const map = readPlaylist(playlist).segments[0]?.map;
  const audio = Object.values(mediaGroups?.AUDIO?.[variant?.attributes.AUDIO ?? ''] ?? {});
  const audioUri = (audio.find((track) => track.default) ?? audio[0])?.uri;
  return {
    audioKbps: audioUri === undefined ? 0 : meanKbps(segmentsOf(beside(audioUri))),
    listedBytes: {
      hls: variant && fileBytes(path),
      playlist: fileBytes(playlist),
      init: map && partBytes(map.uri, map.byterange, playlist),
    },
  };
}

export function readDashPackaging(path: string): Packaging {
  const all = readRepresentations(path);
  const first = laddersOf(all).periods[0]?.[0];
  const map = first?.sidx?.map ?? first?.segments?.[0]?.map;
  const [audio] = tracksOf(all, 'audio');
  return {
    audioKbps: (audio?.attributes.bandwidth ?? 0) / 1000,
    listedBytes: {
      dash: fileBytes(path),
      init:
        map?.uri || map?.byterange ? partBytes(map.resolvedUri, map.byterange, path) : undefined,
    },
  };
}
