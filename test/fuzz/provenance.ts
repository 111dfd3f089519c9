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
  private readonly bytesByBlock = new Map();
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
          this.bytesByBlock.set(`${video}.${block}`, Infinity);
      }
    }
  }

  received({ type, video, block, offsetBytes, bytes }) {
    const key = `${video}.${block}`;
    if (type === 'cast') this.castBlocks.add(block);
    if (type === 'frame')
      this.bytesByBlock.set(key, Math.max(offsetBytes + bytes, this.bytesByBlock.get(key) ?? 0));
  }

  /** Of a channel, the viewers' own check of each byte has to do. */
  maySend({ type, video, block, offsetBytes, bytes }) {
    if (this.isOrigin || type === 'cast' || this.castBlocks.has(block)) return true;
    return offsetBytes + bytes <= this.bytesByBlock.get(`${video}.${block}`);
  }
}
