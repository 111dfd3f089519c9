import { SmallMap } from '../collections.js';
import { Heap } from '../heap.js';

export interface Queued {
  /** Items of one flow keep their order; flows share the link equally, byte for byte. */
  flow: string;
  bytes: number;
  /** It stands for what waits at a sender, so it takes a turn but no room. */
  isFlowControlled: boolean;
}

function roomOf({ bytes, isFlowControlled }: Queued): number {
  return isFlowControlled ? 0 : bytes;
}

interface Flow<Item> {
  name: string;
  /** Those before `head` have left. Taking from the front of a long array would copy it. */
  items: Item[];
  head: number;
  bytes: number;
}

/**
 * Self-clocked fair queueing (Golestani, 1994) in a bounded buffer. When the buffer is full the
 * flows with more than their share lose, so a backlog cannot shut out a new viewer.
 */
export class FairQueue<Item extends Queued> {
  bytes = 0;
  private readonly flows = new SmallMap<string, Flow<Item>>();
  /** Flows by the virtual time at which their first item would finish. */
  private readonly turns = new Heap<Flow<Item>>();
  private virtualBytes = 0;

  constructor(
    private readonly limitBytes: number,
    private readonly dropped: (item: Item) => void,
  ) {}

  get isEmpty(): boolean {
    return this.flows.size === 0;
  }

  get waitingFlows(): number {
    return this.flows.size;
  }

  push(item: Item): void {
    if (!this.makeRoom(item)) {
      this.dropped(item);
      return;
    }
    let flow = this.flows.get(item.flow);
    if (!flow) {
      this.flows.set(item.flow, (flow = { name: item.flow, items: [], head: 0, bytes: 0 }));
      this.turns.push(this.virtualBytes + item.bytes, flow);
    }
    flow.items.push(item);
    flow.bytes += roomOf(item);
    this.bytes += roomOf(item);
  }

  shift(): Item | undefined {
    while (this.turns.size > 0) {
      this.virtualBytes = this.turns.leastPriority;
      const flow = this.turns.pop()!;
      const item = flow.items[flow.head++];
      const next = flow.items[flow.head];
      if (next && 2 * flow.head >= flow.items.length) {
        flow.items = flow.items.slice(flow.head);
        flow.head = 0;
      }
      if (next) this.turns.push(this.virtualBytes + next.bytes, flow);
      else this.flows.delete(flow.name);
      if (item) return this.release(flow, item);
    }
    return undefined;
  }

  private makeRoom(item: Item): boolean {
    if (this.bytes + roomOf(item) <= this.limitBytes) return true;
    const own = this.flows.get(item.flow);
    const shareBytes = this.limitBytes / (this.flows.size + (own ? 0 : 1));
    if ((own?.bytes ?? 0) + item.bytes > shareBytes) return false;
    for (const flow of this.flows.values()) {
      while (flow.bytes > shareBytes) {
        this.dropped(this.release(flow, flow.items.pop()!));
        if (this.bytes + item.bytes <= this.limitBytes) return true;
      }
    }
    return false;
  }

  private release(flow: Flow<Item>, item: Item): Item {
    flow.bytes -= roomOf(item);
    this.bytes -= roomOf(item);
    return item;
  }
}
