import { Bbr } from './bbr.js';
import type { CongestionControl, CongestionSetup } from './congestion-control.js';
import { Cubic } from './cubic.js';
import { MSS_BYTES } from './train.js';

export const CONGESTION_CONTROLS = {
  cubic: (setup) => new Cubic(setup),
  bbr: (setup) => new Bbr(setup),
} satisfies Record<string, (setup: CongestionSetup) => CongestionControl>;

export type CongestionName = keyof typeof CONGESTION_CONTROLS;

export interface TcpSettings {
  congestion: CongestionName;
  tls: boolean;
  initialWindowPackets: number;
  /** How long an idle connection is kept for another request. */
  keepAliveMs: number;
  /** Whether CUBIC's window shrinks while a connection is idle. */
  slowStartAfterIdle: boolean;
}

/** The window is that of RFC 6928, and the time nginx's for its upstreams. */
export const DEFAULT_TCP: TcpSettings = {
  congestion: 'cubic',
  tls: false,
  initialWindowPackets: 10,
  keepAliveMs: 60_000,
  slowStartAfterIdle: true,
};

/**
 * What a TLS 1.3 server sends beside its responses. Its hello has a certificate chain of 3.4 kB, a
 * signature and a key. OpenSSL then sends two session tickets, each in a packet of its own, which
 * take their place in the first response's window.
 */
export const TLS = { helloBytes: 4000, tickets: 2, ticketBytes: 290 };

/** One for TCP, and one more for TLS 1.3. */
export function handshakeRoundTrips({ tls }: TcpSettings): number {
  return tls ? 2 : 1;
}

/** The round trips from asking for so many bytes on a new connection until the last has come. */
export function coldRoundTrips(settings: TcpSettings, bytes: number): number {
  const windows = bytes / (settings.initialWindowPackets * MSS_BYTES);
  return handshakeRoundTrips(settings) + Math.max(1, Math.ceil(Math.log2(windows + 1)));
}
