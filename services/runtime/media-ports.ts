// How real video enters and leaves the emulation. Only an engine in real time lends these.

/** What a player says of itself with a request, by CMCD. */
export interface ClientData {
  session: string;
  /** Unset for what is not played, such as a playlist. */
  track?: 'video' | 'audio';
  bitrateKbps?: number;
  durationMs?: number;
  bufferMs?: number;
  playbackRate?: number;
  /** Since its last request. */
  wasStarved: boolean;
}

/** A player's request for bytes `fromByte` up to `toByte` of a file. The range is never empty. */
export interface PlayerRequest {
  video: number;
  fromByte: number;
  toByte: number;
  clientData?: ClientData;
  /** Hands over the next bytes. False asks for a pause until `PlayerControls.resume`. */
  write(bytes: Uint8Array): boolean;
  end(): void;
  fail(status: number, reason: string): void;
}

/** What a player can do to a request under way. */
export interface PlayerControls {
  resume(): void;
  cancel(): void;
}

export interface MediaPorts {
  /** For an origin: part of a file. */
  read(video: number, offsetBytes: number, lengthBytes: number): Uint8Array;
  /** For a gateway: who gets the players' requests. */
  serve(handle: (request: PlayerRequest) => PlayerControls): void;
}
