// With connect.ts and work-queue.ts, the only module that knows the NATS client.
import { Events, RequestStrategy, type NatsConnection } from 'nats';
import { InputError } from '../../../topology/input-error.js';
import { RunError, messageOf } from '../../system/run-error.js';
import { parseBrokerUrl, type BrokerAccess } from './broker-access.js';
import { causeOf, isUnheard, openConnection } from './connect.js';

export type { BrokerAccess, BrokerFiles } from './broker-access.js';

/** The client queues without limit, so we count what the broker has not yet confirmed. */
const CONFIRM_EVERY_BYTES = 4 * 2 ** 20;
const MAX_UNCONFIRMED_BYTES = 32 * 2 ** 20;

/** How to reach the broker, and the run's own corner of it. */
export interface BusAddress extends BrokerAccess {
  runId: string;
}

export interface BusOptions {
  /** With this it keeps trying if the broker is not there at first, and says why. */
  waiting?: (cause: string) => void;
  disconnected?(): void;
  /** The broker has confirmed more, and the bus is not congested. */
  relieved?(): void;
}

/** The servers of a URL without its credentials, fit to be shown. Throws if it is not a URL. */
export function serversOf(url: string): string[] {
  return parseBrokerUrl(url).servers;
}

/** A connection to the broker. Every subject is below the run's id, so two runs never mix. */
export class Bus {
  /** The first thing that the broker would not carry. Waiting will not mend it. */
  refusal: RunError | undefined;
  private tellOfRefusal!: (refusal: RunError) => void;
  readonly refused = new Promise<RunError>((resolve) => (this.tellOfRefusal = resolve));
  private readonly prefix: string;
  private unconfirmedBytes = 0;
  private uncheckedBytes = 0;

  private constructor(
    /** For work-queue.ts. */
    readonly connection: NatsConnection,
    runId: string,
    private readonly options: BusOptions,
  ) {
    this.prefix = `streambed.${runId}.`;
    void this.followStatus();
  }

  static async connect(address: BusAddress, options: BusOptions = {}): Promise<Bus> {
    return new Bus(await openConnection(address, options.waiting), address.runId, options);
  }

  /** Whoever publishes much is to wait for `relieved` while this holds. */
  get isCongested(): boolean {
    return this.unconfirmedBytes > MAX_UNCONFIRMED_BYTES;
  }

  publish(subject: string, bytes: Uint8Array): void {
    if (!this.fits(bytes)) return;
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
        receive(message.data, (bytes) => {
          if (!this.connection.isClosed() && this.fits(bytes)) message.respond(bytes);
        });
      },
    });
  }

  /** Rejects if nobody answers in time. For the harness only: it learns of a crash at once. */
  async request(subject: string, bytes: Uint8Array, timeoutMs: number): Promise<Uint8Array> {
    if (!this.fits(bytes)) throw this.refusal!;
    return (await this.connection.request(this.prefix + subject, bytes, { timeout: timeoutMs }))
      .data;
  }

  /** All answers that come in `waitMs`. If nobody listens there are none, at once. */
  async requestAll(subject: string, bytes: Uint8Array, waitMs: number): Promise<Uint8Array[]> {
    const options = { strategy: RequestStrategy.Timer, maxWait: waitMs };
    const answers: Uint8Array[] = [];
    try {
      const replies = await this.connection.requestMany(this.prefix + subject, bytes, options);
      for await (const { data } of replies) answers.push(data);
    } catch (error) {
      if (!isUnheard(error)) throw this.refusal ?? error;
    }
    if (this.refusal) throw this.refusal;
    return answers;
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

  private fits({ length }: Uint8Array): boolean {
    const limitBytes = this.connection.info?.max_payload ?? Infinity;
    if (length <= limitBytes) return true;
    this.refuse(
      `The broker takes messages of at most ${limitBytes} bytes, and one has ${length}. ` +
        'Raise its max_payload to 1 MiB.',
    );
    return false;
  }

  private refuse(reason: string): void {
    this.tellOfRefusal((this.refusal ??= new RunError(reason)));
  }

  private async followStatus(): Promise<void> {
    for await (const { type, permissionContext: denied } of this.connection.status()) {
      if (type === Events.Disconnect) this.options.disconnected?.();
      if (!denied) continue;
      this.refuse(
        `The broker refused a ${denied.operation} to ${denied.subject}. Its user needs ` +
          'permission to publish and subscribe on streambed.> and _INBOX.>. A spread sweep also ' +
          'publishes on $JS.>.',
      );
    }
  }
}

export async function connectOrExplain(address: BusAddress, options?: BusOptions): Promise<Bus> {
  try {
    return await Bus.connect(address, options);
  } catch (error) {
    if (error instanceof InputError) throw error;
    const cause = causeOf(error);
    throw new RunError(`Cannot use the broker at ${serversOf(address.url).join(', ')}: ${cause}.`);
  }
}
