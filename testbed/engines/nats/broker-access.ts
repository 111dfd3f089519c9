// What a user says about a broker: its URL, and the files of credentials and TLS.
import { isIP } from 'node:net';
import { InputError } from '../../../topology/input-error.js';
import { readText } from '../../system/text.js';

export const MAX_CREDENTIALS_BYTES = 2_000_000;
/** A comma before a scheme or after `@host` begins another entry. Any other may be a password's. */
const BETWEEN_ENTRIES = /,(?=\s*\w+:\/\/)|(?<=@[\w.:[\]-]+\/?),/;
const ENTRY = /^(?:(\w+):\/\/)?(?:(.*)@)?([^@]*)$/s;
const USER_SEED = /\bSU[A-Z2-7]{56}\b/;

/** Credentials and TLS, as paths on the machine that connects. */
export type BrokerFiles = Partial<
  Record<'credsFile' | 'nkeyFile' | 'tokenFile' | 'caFile' | 'certFile' | 'keyFile', string>
>;

export interface BrokerAccess {
  /** May carry `token@` or `user:password@`, and may list several servers with commas. */
  url: string;
  files?: BrokerFiles;
}

export interface BrokerUrl {
  /** Each as `host:port`, without credentials, and so fit to be shown. */
  servers: string[];
  /** The servers that are named by an IP address, without their ports. */
  ipAddresses: string[];
  insistsOnTls: boolean;
  credentials: { user?: string; pass?: string; token?: string };
}

function badUrl(): InputError {
  // The URL may hold a password, so it is not repeated.
  return new InputError(
    "The broker's URL cannot be read. Expected a URL such as nats://127.0.0.1:4222 or " +
      'tls://user:password@example.com:4222.',
  );
}

/** A secret is percent-encoded, or else written as it is. */
function decoded(secret: string): string {
  try {
    return decodeURIComponent(secret);
  } catch {
    return secret;
  }
}

function credentialsOf(userInfo: string): BrokerUrl['credentials'] {
  const [name = '', ...rest] = userInfo.split(':');
  const [user, pass] = [decoded(name), decoded(rest.join(':'))];
  return pass ? { user, pass } : user ? { token: user } : {};
}

function parseServer(server: string): URL {
  const url = `nats://${server.trim()}`;
  if (!/^nats:\/\/[^/?#\s]+\/?$/.test(url) || !URL.canParse(url)) throw badUrl();
  return new URL(url);
}

/** The first entry's credentials hold for all. Throws `InputError`. */
export function parseBrokerUrl(url: string): BrokerUrl {
  const entries = url.split(BETWEEN_ENTRIES).map((entry) => {
    const [, scheme = 'nats', userInfo = '', hosts = ''] = ENTRY.exec(entry.trim())!;
    if (scheme !== 'nats' && scheme !== 'tls') throw badUrl();
    return { scheme, userInfo, servers: hosts.split(',').map(parseServer) };
  });
  const servers = entries.flatMap((entry) => entry.servers);
  return {
    servers: servers.map(({ host }) => host),
    ipAddresses: servers.map(({ hostname }) => hostname.replace(/[[\]]/g, '')).filter(isIP),
    insistsOnTls: entries.some(({ scheme }) => scheme === 'tls'),
    credentials: credentialsOf(entries[0]!.userInfo),
  };
}

/** The seed alone, with its public key as `nk` writes it, or between the markers of `nsc`. */
export function readSeed(path: string): string {
  const seed = USER_SEED.exec(readText(path, MAX_CREDENTIALS_BYTES))?.[0];
  if (seed !== undefined) return seed;
  throw new InputError(`${path} holds no user's NKey seed: 58 characters that begin with SU.`);
}
