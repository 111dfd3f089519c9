// Opens a connection to a broker, with its credentials and TLS.
import { readFileSync } from 'node:fs';
import { createConnection } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import type { PeerCertificate } from 'node:tls';
import {
  ErrorCode,
  connect,
  credsAuthenticator,
  nkeyAuthenticator,
  type ConnectionOptions,
  type NatsConnection,
  type NatsError,
} from 'nats';
import { RunError, messageOf } from '../../system/run-error.js';
import { parseBrokerUrl, readSeed, type BrokerAccess } from './broker-access.js';

const RECONNECT_EVERY_MS = 50;
/** Failures that trying again will not mend. */
const REFUSAL = /authorization violation|certificate/i;
const CLEARER_CAUSES = new Map([
  ['tls', 'it does not offer TLS'],
  ['TIMEOUT', 'it does not answer'],
]);
/** The server's limit, or an account's. */
const NO_ROOM = /maximum (account active )?connections exceeded/i;
/** A broker counts a connection for a moment after it has closed, so it may soon have room. */
const TRIES = 5;
const FULL =
  "Maximum connections exceeded. Raise the broker's max_connections: a run needs one for each " +
  'node, and one more.';
/** The server's reason is lost if it closes the connection while the client writes. */
const HUNG_UP =
  "The broker hangs up after its greeting, as it does for wrong credentials or at an account's " +
  'max_connections.';
const GREETING_TIMEOUT_MS = 1000;
const GREETING_CHARACTERS = 65_536;

/**
 * When the client turns a connection into TLS it forgets an IP address, and Node would then check
 * the certificate against `localhost`. Nor does it say which server it dialled, so any listed will do.
 */
function checkingAddresses(ipAddresses: string[]): object {
  return {
    host: ipAddresses[0],
    checkServerIdentity(host: string, certificate: PeerCertificate): Error | undefined {
      const { checkServerIdentity } = process.getBuiltinModule('node:tls');
      const names = ipAddresses.includes(host) ? ipAddresses : [host];
      const errors = names.map((name) => checkServerIdentity(name, certificate));
      return errors.includes(undefined) ? undefined : errors[0];
    },
  };
}

interface Ways {
  /** TLS after the server's greeting, as most have it. */
  upgraded: ConnectionOptions;
  handshakeFirst: ConnectionOptions;
  /** Absent if the user insists on TLS. */
  plain: ConnectionOptions | undefined;
}

function waysTo({ url, files = {} }: BrokerAccess): Ways {
  const { servers, ipAddresses, insistsOnTls, credentials } = parseBrokerUrl(url);
  const { credsFile, nkeyFile, tokenFile, ...tlsFiles } = files;
  const options: ConnectionOptions = {
    servers,
    ...(tokenFile ? { token: readFileSync(tokenFile, 'utf8').trim() } : credentials),
    ...(credsFile && { authenticator: credsAuthenticator(readFileSync(credsFile)) }),
    ...(nkeyFile && { authenticator: nkeyAuthenticator(Buffer.from(readSeed(nkeyFile))) }),
    timeout: 5000,
    // Until it is connected. A client that may reconnect drops the server's reason, and times out.
    reconnect: servers.length > 1,
    maxReconnectAttempts: -1,
    reconnectTimeWait: RECONNECT_EVERY_MS,
    reconnectJitter: RECONNECT_EVERY_MS,
    noAsyncTraces: true,
  };
  // The first signature is slow on a busy machine, and a server waits only two seconds for it.
  if (typeof options.authenticator === 'function') options.authenticator('rehearsal');
  return {
    upgraded: { ...options, tls: { ...tlsFiles, ...checkingAddresses(ipAddresses) } },
    handshakeFirst: { ...options, tls: { ...tlsFiles, handshakeFirst: true } },
    plain: insistsOnTls || Object.values(tlsFiles).some(Boolean) ? undefined : options,
  };
}

/** Why a connection failed, in words that can follow a colon. */
export function causeOf(error: unknown): string {
  const message = messageOf(error).replace(/[.:\s]+$/, '');
  return CLEARER_CAUSES.get(message) ?? message;
}

function hasCode(error: unknown, code: string): boolean {
  return (error as NatsError | undefined)?.code === code;
}

/** Whether a request failed because nobody listens to its subject. */
export function isUnheard(error: unknown): boolean {
  return hasCode(error, ErrorCode.NoResponders);
}

/** Whether the attempt reached no server at all. */
function isAbsent(error: unknown): boolean {
  const cause = (error as NatsError | undefined)?.chainedError ?? error;
  return ['ECONNREFUSED', 'ENOTFOUND', 'EAI_AGAIN'].some((code) => hasCode(cause, code));
}

/** Which of the two codes it is depends on when the server's reset arrives. */
function isHangUp(error: unknown): boolean {
  return hasCode(error, 'EPIPE') || hasCode(error, 'ECONNRESET');
}

function isRefusal(error: unknown): boolean {
  return error instanceof RunError || REFUSAL.test(messageOf(error));
}

function pause(): Promise<void> {
  return sleep(RECONNECT_EVERY_MS * (1 + Math.random()));
}

async function connectOnce(ways: Ways, hasGreeted: boolean): Promise<NatsConnection> {
  const { upgraded, handshakeFirst, plain } = ways;
  if (!plain) {
    // A failed handshake would hold one of the server's connections, and perhaps its last.
    if (hasGreeted) return connect(upgraded);
    // A server with `handshake_first` is silent until it times out, and a slow one objects at once.
    return connect(handshakeFirst).catch((error: unknown) => {
      if (isRefusal(error)) throw error;
      return connect(upgraded);
    });
  }
  // Left to itself the client takes up TLS that is offered, but without our check of the address.
  try {
    return await connect(upgraded);
  } catch (error) {
    if (hasCode(error, ErrorCode.ServerOptionNotAvailable)) return connect(plain);
    // A server that is just starting would log a TLS handshake as an authentication error.
    if (isRefusal(error) || isAbsent(error)) throw error;
    return connect(handshakeFirst).catch((second: unknown) => {
      throw isRefusal(second) ? second : error;
    });
  }
}

/** All that a server says to a client that says nothing. */
function greetingOf(server: string): Promise<string> {
  const { hostname, port } = new URL(`nats://${server}`);
  const socket = createConnection(Number(port || 4222), hostname.replace(/[[\]]/g, ''));
  const timer = setTimeout(() => socket.destroy(), GREETING_TIMEOUT_MS);
  let greeting = '';
  socket.on(
    'data',
    (chunk) => (greeting = (greeting + chunk.toString()).slice(0, GREETING_CHARACTERS)),
  );
  socket.on('error', () => undefined).end();
  return new Promise((resolve) =>
    socket.on('close', () => {
      clearTimeout(timer);
      resolve(greeting);
    }),
  );
}

/** Throws a `RunError` if the broker turns it away every time. */
async function connectIfRoom(access: BrokerAccess, ways: Ways): Promise<NatsConnection> {
  for (let tries = 1, wasFull = false; ; tries++) {
    // A full server says so in plain text, which a client that begins TLS would miss, and time out.
    const greetings = await Promise.all(parseBrokerUrl(access.url).servers.map(greetingOf));
    const hasGreeted = greetings.some((greeting) => greeting.startsWith('INFO'));
    try {
      if (greetings.every((greeting) => NO_ROOM.test(greeting))) throw new Error(FULL);
      const connection = await connectOnce(ways, hasGreeted);
      (connection as NatsConnection & { options: ConnectionOptions }).options.reconnect = true;
      return connection;
    } catch (error) {
      if (isRefusal(error) || (hasCode(error, ErrorCode.Timeout) && !hasGreeted)) throw error;
      wasFull ||= NO_ROOM.test(messageOf(error));
      if (tries === TRIES) {
        if (wasFull && !isAbsent(error)) throw new RunError(FULL);
        // Without a greeting it may be a proxy, such as Docker's, whose broker is still starting.
        throw hasGreeted && isHangUp(error) ? new RunError(HUNG_UP) : error;
      }
      await pause();
    }
  }
}

/** With `waiting` it keeps trying while the broker is not there, but not if it is refused. */
export async function openConnection(
  access: BrokerAccess,
  waiting?: (cause: string) => void,
): Promise<NatsConnection> {
  const ways = waysTo(access);
  for (let lastCause = ''; ;) {
    try {
      return await connectIfRoom(access, ways);
    } catch (error) {
      if (!waiting || isRefusal(error)) throw error;
      if (causeOf(error) !== lastCause) waiting((lastCause = causeOf(error)));
      await pause();
    }
  }
}
