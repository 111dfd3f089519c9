// As much of video.js's two manifest parsers as is used here. They bring no types of their own.
declare module 'm3u8-parser' {
  export interface Manifest {
    playlists?: {
      uri: string;
      attributes: { BANDWIDTH?: number; CODECS?: string; AUDIO?: string };
    }[];
    mediaGroups?: { AUDIO?: Record<string, Record<string, { uri?: string; default: boolean }>> };
    segments: {
      uri: string;
      duration: number;
      byterange?: { length: number };
      map?: { uri: string; byterange?: { offset: number; length: number } };
    }[];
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
    /** Its init segment. */
    map?: Part & { uri: string };
  }
  export interface Playlist {
    attributes: { BANDWIDTH: number };
    segments: (Part & { duration: number })[];
    sidx?: Part;
  }
  export interface Manifest {
    playlists?: Playlist[];
    mediaGroups?: { AUDIO?: { audio?: Record<string, { playlists: Playlist[] }> } };
  }
  export function parse(text: string, options: { manifestUri: string }): Manifest;
}
