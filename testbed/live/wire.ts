import { Packr } from 'msgpackr';
import { ensure } from '../../model/collections.js';
import type { Message } from '../../services/message.js';
import type { Bus } from './bus.js';

/** More than a message takes without its video. */
const ENVELOPE_BYTES = 256;
/** The client reads a socket 64 KiB at a time, and copies a longer message over and over. */
const BATCH_BYTES = 64 * 1024;

const packr = new Packr({ useRecords: false });

interface Batch {
  /** The sender, then each message after its due time. */
  items: unknown[];
  bytes: number;
}

export interface WireListener {
  received(from: unknown, dueMs: unknown, message: unknown): void;
  /** The broker is not keeping up, and messages were thrown away. */
  shed(): void;
}

/** Carries emulated messages through the broker. Those of one moment to one node go together. */
export class Wire {
  private readonly batches = new Map<string, Batch>();

  constructor(
    private readonly bus: Bus,
    private readonly node: string,
    private readonly listener: WireListener,
  ) {}

  /** `afterEach` runs once for each batch. */
  listen(afterEach: () => void): void {
    this.bus.subscribe(`link.${this.node}`, (bytes) => {
      const items = unpackBatch(bytes);
      let index = 1;
      do this.listener.received(items[0], items[index], items[index + 1]);
      while ((index += 2) < items.length);
      afterEach();
    });
  }

  add(to: string, dueMs: number, message: Message & { data?: Uint8Array }): void {
    const bytes = ENVELOPE_BYTES + (message.data?.length ?? 0);
    if ((this.batches.get(to)?.bytes ?? 0) + bytes > BATCH_BYTES) this.publish(to);
    const batch = ensure(this.batches, to, () => ({ items: [this.node], bytes: 0 }));
    batch.items.push(dueMs, message);
    batch.bytes += bytes;
  }

  flush(): void {
    for (const to of this.batches.keys()) this.publish(to);
  }

  private publish(to: string): void {
    const batch = this.batches.get(to);
    this.batches.delete(to);
    if (batch && !this.bus.publish(`link.${to}`, packr.pack(batch.items))) this.listener.shed();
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
