import { ensure } from '../../model/collections.js';

const ALL_PARTS = { has: () => true, add() {} };

function keeps(service, title, block) {
  const { held, cluster, proxy = service } = service;
  if (!held) return proxy.keeps?.(title, block) ?? false;
  const extents = [...held].map((object) => cluster.objects.extentOf(object));
  return extents.some(
    ({ video, from, to }) => video === title.video && from <= block && block < to,
  );
}

/** What one life of a node has been given, to set against what it sends. */
export class Provenance {
  private readonly partsByBlock = new Map();
  /** A channel's frames do not name their video, so they vouch for that block of any. */
  private readonly castBlocks = new Set();
  private readonly isOrigin;

  constructor({ name, catalog, downSinceMs }, service) {
    this.isOrigin = name === 'origin';
    if (downSinceMs !== undefined) return;
    // A cache may begin with what its policy or plan chose, and with nothing else.
    for (let video = 0; video < catalog.videos; video++) {
      for (let block = 0; block < catalog.blocks(video); block++) {
        const isKept = (_, version) => keeps(service, { video, version }, block);
        if (catalog.data.versionShares.some(isKept))
          this.partsByBlock.set(`${video}.${block}`, ALL_PARTS);
      }
    }
  }

  received({ type, video, block, part }) {
    if (type === 'cast') this.castBlocks.add(block);
    if (type === 'frame') ensure(this.partsByBlock, `${video}.${block}`, () => new Set()).add(part);
  }

  /** Of a channel, the viewers' own check of each byte has to do. */
  maySend({ type, video, block, part }) {
    if (this.isOrigin || type === 'cast' || this.castBlocks.has(block)) return true;
    return this.partsByBlock.get(`${video}.${block}`)?.has(part) ?? false;
  }
}
