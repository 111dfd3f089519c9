import type { ObjectName } from '../../../model/object-name.js';
import { sum } from '../../../model/statistics.js';
import type { MemberSettings } from '../../../topology/roles/cluster.js';
import { noContent, wholeContent } from '../../http/content.js';
import type { Exchange } from '../../http/exchange.js';
import { STATUS, type Cancel, type Request } from '../../http/messages.js';
import { HttpServer } from '../../http/server.js';
import type { NodeContext } from '../../runtime/context.js';
import type { Message, MessageType } from '../../runtime/message.js';
import type { Figures } from '../../runtime/records.js';
import type { Service } from '../role.js';
import type { Cluster } from './cluster.js';
import { Copier } from './copier.js';
import { listingBytes, ORDER, POLL, PURGE, type Order, type Stock } from './messages.js';

const FROM_STORE = { source: 'local', cache: 'hit' } as const;

/** Holds the objects that its coordinator gives it, and sends them where it is told to. */
export class Member implements Service {
  private readonly held: Set<number>;
  private readonly copier: Copier;
  /** Tells this life's stamps from those before a restart. */
  private readonly bornMs: number;
  private revision = 0;
  private usedBytes: number;

  constructor(
    private readonly context: NodeContext,
    private readonly cluster: Cluster,
    private readonly settings: MemberSettings,
    objects: readonly number[] = [],
  ) {
    this.held = new Set(objects);
    this.usedBytes = this.bytesOf(objects);
    this.bornMs = context.nowMs;
    new HttpServer(context, {
      request: (exchange) => this.serve(exchange),
      cancel: (cancel, from) => {
        if (from === cluster.coordinator.name && !this.holds(cancel.object)) this.passUp(cancel);
      },
    });
    this.copier = new Copier(context, cluster, settings.copyBytesPerMs, (object) => {
      context.count('copies');
      context.count('copiedBytes', this.bytesOf([object]));
      this.change([object], []);
    });
    this.obey(ORDER, (order) => this.carryOut(order));
    this.obey(PURGE, () => this.flush());
    this.obey(POLL, ({ stamp }) => {
      if (stamp === this.stamp) this.report(stamp, [], []);
      else this.report(undefined, [...this.held], []);
    });
  }

  status(): Figures {
    const { held, usedBytes, settings } = this;
    return { objects: held.size, usedBytes, capacityBytes: settings.spaceBytes };
  }

  isBusy(): boolean {
    return this.copier.copyTask.copy !== undefined;
  }

  flush(): void {
    this.copier.cancel();
    this.change([], [...this.held]);
  }

  private get stamp(): string {
    return `${this.bornMs}:${this.revision}`;
  }

  private obey<Body extends Message>(type: MessageType<Body>, handle: (body: Body) => void): void {
    this.context.on(type, (body, from) => {
      if (from === this.cluster.coordinator.name) handle(body);
      else this.context.ignore(`${type.name} from a stranger`, from);
    });
  }

  /** The coordinator's map may be a moment old. A viewer must not notice, so its request goes up. */
  private serve(exchange: Exchange): void {
    const { request } = exchange;
    if (this.holds(request.object))
      exchange.respond(wholeContent(this.context, request.object, FROM_STORE), 'hit');
    else if (request.deliverTo === undefined)
      exchange.respond(noContent(STATUS.gatewayTimeout), 'miss');
    else {
      exchange.cancel(STATUS.handedOver);
      this.passUp(request);
    }
  }

  private holds({ video, rendition, index }: ObjectName): boolean {
    return rendition === 0 && this.held.has(this.cluster.objects.objectOf(video, index));
  }

  private passUp(message: Request | Cancel): void {
    this.context.transportTo(this.copier.upstream).sendInOrder(message.session, message);
  }

  private carryOut(order: Order): void {
    const { context, cluster } = this;
    const drop = [...new Set(order.drop)].filter((object) => this.held.has(object));
    if (order.stamp !== this.stamp || this.isBusy()) {
      context.ignore('stale order', cluster.coordinator.name);
    } else if (!this.canCopy(order, this.bytesOf(drop))) {
      context.ignore('impossible order', cluster.coordinator.name);
    } else {
      const id = `${context.name} copy ${this.stamp}`;
      if (order.copy !== undefined) this.copier.start(id, order.copy, order.source);
      this.change([], drop);
    }
  }

  private canCopy({ copy, source }: Order, freedBytes: number): boolean {
    const { context, cluster } = this;
    if (copy === undefined) return true;
    const isPeer = source !== context.name && cluster.members.some(({ name }) => name === source);
    const roomBytes = this.settings.spaceBytes - this.usedBytes + freedBytes;
    const fits = (cluster.objects.sizes[copy] ?? Infinity) <= roomBytes;
    return fits && !this.held.has(copy) && (source === undefined || isPeer);
  }

  private change(added: number[], dropped: number[]): void {
    const since = this.stamp;
    for (const object of dropped) this.held.delete(object);
    for (const object of added) this.held.add(object);
    this.usedBytes += this.bytesOf(added) - this.bytesOf(dropped);
    this.revision++;
    this.report(since, added, dropped);
  }

  private report(since: string | undefined, added: number[], dropped: number[]): void {
    const { stamp, copier } = this;
    const bytes = listingBytes(added.length + dropped.length);
    const stock: Stock = { type: 'stock', stamp, since, added, dropped, ...copier.copyTask, bytes };
    this.context.send(this.cluster.coordinator.name, stock);
  }

  private bytesOf(objects: readonly number[]): number {
    return sum(objects.map((object) => this.cluster.objects.sizes[object]!));
  }
}
