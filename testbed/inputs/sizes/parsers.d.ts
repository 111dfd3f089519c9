// As much of video.js's two manifest parsers as is used here. They bring no types of their own.
declare module 'm3u8-parser' {
  export interface Manifest {
    playlists?: { uri: string; attributes: { BANDWIDTH?: number; CODECS?: string } }[];
    segments: { uri: string; duration: number; byterange?: { length: number } }[];
  }
  export class Parser {
    manifest: Manifest;
    push(text: string): void;
    end(): void;
  }
}

declare module 'mpd-parser' {
  export interface Part {
    resolvedUri: string;
    byterange?: { offset: number | bigint; length: number | bigint };
  }
  export interface Playlist {
    attributes: { BANDWIDTH: number };
    segments: (Part & { duration: number })[];
    sidx?: Part;
  }
  export function parse(
    text: string,
    options: { manifestUri: string },
  ): { endList?: boolean; playlists?: Playlist[] };
}
