// How a real HTTP cache is joined to the emulation. Only an engine in real time lends these.
import type { ObjectName } from '../../model/object-name.js';
import type { Figures } from './records.js';

/** Absent for an object that never changes. */
export interface Freshness {
  /** In real time, as `max-age` gives it. */
  lifetimeMs: number;
  /** In model time, as the origin set it, if the program has kept the header. */
  expiresMs?: number;
}

/** Takes a response's bytes in order. The first come without a wait for the rest. */
export interface ResponseSink {
  write(bytes: Uint8Array, freshness?: Freshness): void;
  fail(status: number, reason: string): void;
}

/** Breaks off an HTTP exchange. */
export type Abort = () => void;

/** A request that the program makes of its upstream. */
export interface ProgramFetch {
  object: ObjectName;
  /** Of the request that caused it, if the program passes that header on. */
  requestId: string | undefined;
  write(bytes: Uint8Array, isLast: boolean, freshness?: Freshness): void;
  fail(status: number): void;
}

/** A request that is not measured has an id that begins so, which tells it apart in a log. */
export const UNMEASURED = 'warm-up';

export interface ProgramPorts {
  /** Asks the program for an object. The sink gets exactly its size, or fails. */
  request(object: ObjectName, requestId: string, sink: ResponseSink): Abort;
  /** Who gets the program's own requests. */
  serve(handle: (fetch: ProgramFetch) => Abort): void;
  flush(): void;
  status(): Figures;
}
