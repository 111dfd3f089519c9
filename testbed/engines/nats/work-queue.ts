// A JetStream work queue of numbered tickets. The broker hands each to one taker at a time, and to
// another if that one falls silent.
import { AckPolicy, RetentionPolicy, StorageType, nanos, type JetStreamManager } from 'nats';
import { RunError, messageOf } from '../../system/run-error.js';
import type { Bus } from './bus.js';
import { isUnheard } from './connect.js';

const CONSUMER = 'agents';
const SILENCE_LIMIT_MS = 15_000;
const HEARTBEAT_MS = 3000;
const TAKE_TIMEOUT_MS = 1000;
const PUBLISHED_AT_ONCE = 256;
const UNLIMITED = -1;

export interface Ticket {
  number: number;
  /** 1 for its first taker. */
  attempt: number;
}

/** Throws `RunError` unless the broker can keep a queue. */
export async function requireJetStream(bus: Bus): Promise<void> {
  try {
    await bus.connection.jetstreamManager();
  } catch (error) {
    throw new RunError(
      isUnheard(error)
        ? 'The broker has no JetStream, which queues a spread sweep. Start nats-server with --jetstream.'
        : `The broker's JetStream, which queues a spread sweep, cannot be used: ${messageOf(error)}.`,
    );
  }
}

export class WorkQueue {
  private readonly stream: string;
  private readonly subject: string;

  constructor(
    private readonly bus: Bus,
    readonly id: string,
  ) {
    this.stream = `streambed-${id}`;
    this.subject = `streambed.${id}.tickets`;
  }

  /** It is kept in memory and on one server, since its maker can fill another at any time. */
  async create(numbers: number[], maxTaken = UNLIMITED): Promise<void> {
    const { streams, consumers } = await this.manager();
    await streams.add({
      name: this.stream,
      subjects: [this.subject],
      retention: RetentionPolicy.Workqueue,
      storage: StorageType.Memory,
    });
    await consumers.add(this.stream, {
      durable_name: CONSUMER,
      ack_policy: AckPolicy.Explicit,
      ack_wait: nanos(SILENCE_LIMIT_MS),
      max_ack_pending: maxTaken,
      max_waiting: 65_536,
    });
    const client = this.bus.connection.jetstream();
    for (let first = 0; first < numbers.length; first += PUBLISHED_AT_ONCE) {
      const batch = numbers.slice(first, first + PUBLISHED_AT_ONCE);
      await Promise.all(batch.map((number) => client.publish(this.subject, String(number))));
    }
  }

  /** The tickets that wait or are being worked on. Rejects if the queue is gone or out of reach. */
  async countOpen(): Promise<number> {
    const info = await (await this.manager()).consumers.info(this.stream, CONSUMER);
    return info.num_pending + info.num_ack_pending;
  }

  /** Never rejects: a queue that cannot be reached has usually gone with its server. */
  async remove(): Promise<void> {
    await (await this.manager()).streams.delete(this.stream).catch(() => false);
  }

  /** Takes one ticket, if one comes soon. If `work` rejects, the ticket goes back, and so does this. */
  async workOnNext(work: (ticket: Ticket) => Promise<void>): Promise<void> {
    const consumer = await this.bus.connection.jetstream().consumers.get(this.stream, CONSUMER);
    const message = await consumer.next({ expires: TAKE_TIMEOUT_MS });
    if (!message) return;
    const heartbeat = setInterval(() => {
      if (!this.bus.connection.isClosed()) message.working();
    }, HEARTBEAT_MS);
    try {
      await work({ number: Number(message.string()), attempt: message.info.deliveryCount });
      message.ack();
    } catch (error) {
      message.nak();
      throw error;
    } finally {
      clearInterval(heartbeat);
    }
  }

  private manager(): Promise<JetStreamManager> {
    return this.bus.connection.jetstreamManager({ checkAPI: false });
  }
}
