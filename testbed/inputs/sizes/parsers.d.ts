// As much of video.js's two manifest parsers as is used here. They bring no types of their own.
declare module 'm3u8-parser' {
  export interface Variant {
    uri: string;
    attributes: { BANDWIDTH?: number; CODECS?: string; AUDIO?: string; 'VIDEO-RANGE'?: string };
  }
  export interface Manifest {
    playlists?: Variant[];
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
  export interface XmlElement {
    parentNode: XmlElement | null;
    getAttribute(name: string): string | null;
    getElementsByTagName(name: string): ArrayLike<XmlElement>;
    removeChild(child: XmlElement): void;
  }
  export interface Part {
    resolvedUri: string;
    byterange?: { offset: number | bigint; length: number | bigint };
    /** Its init segment. */
    map?: Part & { uri: string };
  }
  export interface Representation {
    /** With those of its adaptation set, its period and the manifest. Times are seconds. */
    attributes: Partial<
      Record<'contentType' | 'mimeType' | 'codecs' | 'maxPlayoutRate' | 'codingDependency', string>
    > & {
      bandwidth: number;
      baseUrl: string;
      role?: { value?: string };
      periodStart: number;
      periodDuration?: number;
      sourceDuration: number;
    };
    segments?: (Part & { duration: number })[];
    sidx?: Part;
  }
  export function stringToMpdXml(text: string): XmlElement;
  export function inheritAttributes(
    mpd: XmlElement,
    options: { manifestUri: string },
  ): { representationInfo: Pick<Representation, 'attributes'>[] };
  export function toPlaylists(listed: Pick<Representation, 'attributes'>[]): Representation[];
}
