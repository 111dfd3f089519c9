// The only module that knows the NATS client.
import { readFileSync } from 'node:fs';
import {
  Events,
  connect,
  credsAuthenticator,
  nkeyAuthenticator,
  type ConnectionOptions,
  type NatsConnection,
} from 'nats';
import { RunError, messageOf } from '../../system/run-error.js';

const RECONNECT_EVERY_MS = 50;
/** The client queues without limit, so we count what the broker has not yet confirmed. */
const CONFIRM_EVERY_BYTES = 4 * 2 ** 20;
const MAX_UNCONFIRMED_BYTES = 32 * 2 ** 20;

/** Credentials and TLS, as paths on the machine that connects. */
export type BrokerFiles = Partial<
  Record<'credsFile' | 'nkeyFile' | 'caFile' | 'certFile' | 'keyFile', string>
>;

export interface BrokerAccess {
  /** May carry `token@` or `user:password@`, and may list several servers with commas. */
  url: string;
  files?: BrokerFiles;
}

/** How to reach the broker, and the run's own corner of it. */
export interface BusAddress extends BrokerAccess {
  runId: string;
}

export interface BusOptions {
  /** Keep trying if the broker is not there at first. */
  waitForBroker?: boolean;
  disconnected?(): void;
  /** The broker has confirmed more, and the bus is not congested. */
  relieved?(): void;
}

function parseUrl(url: string): URL {
  return new URL(url.includes('://') ? url : `nats://${url}`);
}

/** The servers of a URL without its credentials, fit to be shown. Throws if it is not a URL. */
export function serversOf(url: string): string[] {
  return url.split(',').map((server) => parseUrl(server.trim()).host);
}

function connectionOptions({ url, files = {} }: BrokerAccess): ConnectionOptions {
  const first = parseUrl(url.split(',')[0]!);
  const [user, pass] = [first.username, first.password].map(decodeURIComponent);
  const credentials = pass ? { user, pass } : user ? { token: user } : {};
  const { credsFile, nkeyFile, ...tls } = files;
  return {
    servers: serversOf(url),
    ...credentials,
    ...(credsFile && { authenticator: credsAuthenticator(readFileSync(credsFile)) }),
    ...(nkeyFile && {
      authenticator: nkeyAuthenticator(Buffer.from(readFileSync(nkeyFile, 'utf8').trim())),
    }),
    ...((first.protocol === 'tls:' || Object.values(tls).some(Boolean)) && { tls }),
  };
}

/** A connection to the broker. Every subject is below the run's id, so two runs never mix. */
export class Bus {
  private readonly prefix: string;
  private unconfirmedBytes = 0;
  private uncheckedBytes = 0;

  private constructor(
    private readonly connection: NatsConnection,
    runId: string,
    private readonly options: BusOptions,
  ) {
    this.prefix = `streambed.${runId}.`;
  }

  static async connect(address: BusAddress, options: BusOptions = {}): Promise<Bus> {
    const connection = await connect({
      ...connectionOptions(address),
      timeout: 5000,
      waitOnFirstConnect: options.waitForBroker,
      maxReconnectAttempts: -1,
      reconnectTimeWait: RECONNECT_EVERY_MS,
      reconnectJitter: RECONNECT_EVERY_MS,
      noAsyncTraces: true,
    });
    void (async () => {
      for await (const { type } of connection.status()) {
        if (type === Events.Disconnect) options.disconnected?.();
      }
    })();
    return new Bus(connection, address.runId, options);
  }

  /** Whoever publishes much is to wait for `relieved` while this holds. */
  get isCongested(): boolean {
    return this.unconfirmedBytes > MAX_UNCONFIRMED_BYTES;
  }

  publish(subject: string, bytes: Uint8Array): void {
    this.connection.publish(this.prefix + subject, bytes);
    this.unconfirmedBytes += bytes.length;
    this.uncheckedBytes += bytes.length;
    if (this.uncheckedBytes < CONFIRM_EVERY_BYTES) return;
    const batchBytes = this.uncheckedBytes;
    const release = (): void => {
      this.unconfirmedBytes -= batchBytes;
      if (!this.isCongested) this.options.relieved?.();
    };
    this.uncheckedBytes = 0;
    // A lost connection rejects, so a dead broker holds nobody up.
    this.connection.flush().then(release, release);
  }

  subscribe(
    subject: string,
    receive: (bytes: Uint8Array, reply: (bytes: Uint8Array) => void) => void,
  ): void {
    this.connection.subscribe(this.prefix + subject, {
      callback: (error, message) => {
        if (error) return;
        receive(message.data, (bytes) => this.connection.isClosed() || message.respond(bytes));
      },
    });
  }

  /** Rejects if nobody answers in time. For the harness only: it learns of a crash at once. */
  async request(subject: string, bytes: Uint8Array, timeoutMs: number): Promise<Uint8Array> {
    return (await this.connection.request(this.prefix + subject, bytes, { timeout: timeoutMs }))
      .data;
  }

  /** Resolves when the broker has all that was sent, subscriptions included. */
  flush(): Promise<void> {
    return this.connection.flush();
  }

  close(): Promise<void> {
    return this.connection.close();
  }

  /** Resolves with the cause when the client gives up, as it does if its credentials are revoked. */
  async closed(): Promise<string> {
    return messageOf((await this.connection.closed()) ?? 'the connection was closed');
  }
}

export async function connectOrExplain(address: BusAddress, options?: BusOptions): Promise<Bus> {
  try {
    return await Bus.connect(address, options);
  } catch (error) {
    throw new RunError(
      `Cannot use the broker at ${serversOf(address.url).join(', ')}: ${messageOf(error)}.`,
    );
  }
}
