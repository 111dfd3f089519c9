// How a real HTTP cache is joined to the emulation. Only an engine in real time lends these.
import type { Figures } from './records.js';
import type { SegmentId } from '../http/messages.js';

/** Takes a segment's bytes in order. The first come without a wait for the rest. */
export interface SegmentSink {
  write(bytes: Uint8Array): void;
  fail(reason: string): void;
}

/** Breaks off an HTTP exchange. */
export type Abort = () => void;

/** A request that the program makes of its upstream. */
export interface ProgramFetch {
  segment: SegmentId;
  /** Of the request that caused it, if the program passes that header on. */
  requestId: string | undefined;
  write(bytes: Uint8Array, isLast: boolean): void;
}

/** A request that is not measured has an id that begins so, which tells it apart in a log. */
export const UNMEASURED = 'warm-up';

export interface ProgramPorts {
  /** Asks the program for a segment. The sink gets exactly its size, or fails. */
  request(segment: SegmentId, requestId: string, sink: SegmentSink): Abort;
  /** Who gets the program's own requests. */
  serve(handle: (fetch: ProgramFetch) => Abort): void;
  flush(): void;
  status(): Figures;
}
