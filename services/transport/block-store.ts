import type { Catalog, Title } from '../../model/catalog.js';
import { ensure } from '../../model/collections.js';
import { MediaStore } from './media-store.js';

/**
 * The blocks that a cache really has. Its policy may have admitted more, which are yet to come.
 * Synthetic video can be made again from its name, so for that this is only an index.
 */
export class BlockStore {
  storedBytes = 0;
  readonly media = new MediaStore();
  private readonly titles = new Map<number, Uint8Array>();

  constructor(private readonly catalog: Catalog) {}

  has(title: Title, block: number): boolean {
    return this.titles.get(this.catalog.keyOf(title))?.[block] === 1;
  }

  /** How many bytes of blocks `from` up to `to` it has. */
  heldBytes(title: Title, from: number, to: number): number {
    const flags = this.titles.get(this.catalog.keyOf(title));
    let bytes = 0;
    for (let start = flags?.indexOf(1, from) ?? -1; flags && start >= 0 && start < to;) {
      const gap = flags.indexOf(0, start);
      const end = gap < 0 ? to : Math.min(gap, to);
      bytes += this.catalog.rangeBytes(title.video, start, end, title.version);
      start = flags.indexOf(1, end);
    }
    return bytes;
  }

  add(title: Title, from: number, to: number): void {
    if (from >= to) return;
    const { catalog } = this;
    const { video, version } = title;
    this.storedBytes +=
      catalog.rangeBytes(video, from, to, version) - this.heldBytes(title, from, to);
    const create = (): Uint8Array => new Uint8Array(catalog.blocks(video));
    ensure(this.titles, catalog.keyOf(title), create).fill(1, from, to);
  }

  remove(title: Title, from: number, to: number): void {
    const key = this.catalog.keyOf(title);
    this.media.remove(title.video, from, to);
    this.storedBytes -= this.heldBytes(title, from, to);
    if (this.titles.get(key)?.fill(0, from, to).includes(1) === false) this.titles.delete(key);
  }

  clear(): void {
    this.titles.clear();
    this.media.clear();
    this.storedBytes = 0;
  }
}
