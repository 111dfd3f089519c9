import { ensure } from '../../../model/collections.js';
import type { Message } from '../../../services/runtime/message.js';
import type { Bus } from '../nats/bus.js';
import { Packr } from '../nats/packr.js';
import { fromWire, toWire } from './wire-format.js';

/** More than a message takes without its video. */
const ENVELOPE_BYTES = 256;
/** The client reads a socket 64 KiB at a time, and copies a longer message over and over. */
const BATCH_BYTES = 64 * 1024;
/** Node reads at most 2 MiB between two turns, so after this much more may be waiting. */
const FLOOD_BYTES = 2 ** 20;

const packr = new Packr({ useRecords: false });

interface Batch {
  /** The sender, then each message after its due time. */
  items: unknown[];
  bytes: number;
}

/** Carries emulated messages through the broker. Those of one moment to one node go together. */
export class Wire {
  private readonly batches = new Map<string, Batch>();
  private receivedBytes = 0;

  constructor(
    private readonly bus: Bus,
    private readonly node: string,
  ) {}

  get isCongested(): boolean {
    return this.bus.isCongested;
  }

  /** Whether so much has come since the last `flush` that the node must read on at once. */
  get isFlooded(): boolean {
    return this.receivedBytes >= FLOOD_BYTES;
  }

  /** `afterEach` runs once for each batch. */
  listen(
    receive: (from: unknown, dueMs: unknown, message: unknown) => void,
    afterEach: () => void,
  ): void {
    this.bus.subscribe(`link.${this.node}`, (bytes) => {
      this.receivedBytes += bytes.length;
      const items = unpackBatch(bytes);
      let index = 1;
      do receive(items[0], items[index], fromWire(items[index + 1]));
      while ((index += 2) < items.length);
      afterEach();
    });
  }

  add(to: string, dueMs: number, message: Message & { data?: Uint8Array }): void {
    const bytes = ENVELOPE_BYTES + (message.data?.length ?? 0);
    if ((this.batches.get(to)?.bytes ?? 0) + bytes > BATCH_BYTES) this.publish(to);
    const batch = ensure(this.batches, to, () => ({ items: [this.node], bytes: 0 }));
    batch.items.push(dueMs, toWire(message));
    batch.bytes += bytes;
  }

  flush(): void {
    this.receivedBytes = 0;
    for (const to of this.batches.keys()) this.publish(to);
  }

  private publish(to: string): void {
    const batch = this.batches.get(to);
    this.batches.delete(to);
    if (batch) this.bus.publish(`link.${to}`, packr.pack(batch.items));
  }
}

/** What cannot be read comes out empty, and the node logs it as malformed. */
function unpackBatch(bytes: Uint8Array): unknown[] {
  try {
    const items: unknown = packr.unpack(bytes);
    return Array.isArray(items) ? items : [];
  } catch {
    return [];
  }
}
