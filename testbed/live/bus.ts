// The only module that knows the NATS client.
import { Events, connect, type ConnectionOptions, type NatsConnection } from 'nats';

const RECONNECT_EVERY_MS = 50;
/** The client queues without limit, so we count what the broker has not yet confirmed. */
const CONFIRM_EVERY_BYTES = 4 * 2 ** 20;
const MAX_UNCONFIRMED_BYTES = 64 * 2 ** 20;

/** How to reach the broker, and the run's own corner of it. */
export interface BusAddress {
  /** May carry `token@` or `user:password@`, and may list several servers with commas. */
  url: string;
  runId: string;
}

export interface BusOptions {
  /** Keep trying if the broker is not there at first. */
  waitForBroker?: boolean;
  disconnected?(): void;
}

function parseUrl(url: string): URL {
  return new URL(url.includes('://') ? url : `nats://${url}`);
}

/** The servers of a URL without its credentials, fit to be shown. Throws if it is not a URL. */
export function serversOf(url: string): string[] {
  return url.split(',').map((server) => parseUrl(server.trim()).host);
}

function connectionOptions(url: string): ConnectionOptions {
  const first = parseUrl(url.split(',')[0]!);
  const [user, pass] = [first.username, first.password].map(decodeURIComponent);
  const credentials = pass ? { user, pass } : user ? { token: user } : {};
  return { servers: serversOf(url), ...credentials, ...(first.protocol === 'tls:' && { tls: {} }) };
}

/** A connection to the broker. Every subject is below the run's id, so two runs never mix. */
export class Bus {
  private readonly prefix: string;
  private unconfirmedBytes = 0;
  private uncheckedBytes = 0;

  private constructor(
    private readonly connection: NatsConnection,
    runId: string,
  ) {
    this.prefix = `streambed.${runId}.`;
  }

  static async connect({ url, runId }: BusAddress, options: BusOptions = {}): Promise<Bus> {
    const connection = await connect({
      ...connectionOptions(url),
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
    return new Bus(connection, runId);
  }

  /** Returns false, and sends nothing, while too much already waits for the broker. */
  publish(subject: string, bytes: Uint8Array): boolean {
    if (this.unconfirmedBytes > MAX_UNCONFIRMED_BYTES) return false;
    this.connection.publish(this.prefix + subject, bytes);
    this.unconfirmedBytes += bytes.length;
    this.uncheckedBytes += bytes.length;
    if (this.uncheckedBytes >= CONFIRM_EVERY_BYTES) {
      const batchBytes = this.uncheckedBytes;
      const release = (): void => void (this.unconfirmedBytes -= batchBytes);
      this.uncheckedBytes = 0;
      this.connection.flush().then(release, release);
    }
    return true;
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
}
