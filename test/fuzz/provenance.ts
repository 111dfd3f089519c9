function keeps(service, title, index) {
  const { held, cluster, proxy = service } = service;
  if (!held) return proxy.keeps?.(title, index) ?? false;
  const extents = [...held].map((object) => cluster.objects.extentOf(object));
  return extents.some(
    ({ video, from, to }) => video === title.video && from <= index && index < to,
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
      for (let index = 0; index < catalog.segments(video); index++) {
        const isKept = (_, rendition) => keeps(service, { video, rendition }, index);
        if (catalog.data.renditionShares.some(isKept))
          this.bytesByBlock.set(`${video}.${index}`, Infinity);
      }
    }
  }

  received({ type, video, index, offsetBytes, bytes }) {
    const key = `${video}.${index}`;
    if (type === 'cast') this.castBlocks.add(index);
    if (type === 'frame')
      this.bytesByBlock.set(key, Math.max(offsetBytes + bytes, this.bytesByBlock.get(key) ?? 0));
  }

  /** Of a channel, the viewers' own check of each byte has to do. */
  maySend({ type, video, index, offsetBytes, bytes }) {
    if (this.isOrigin || type === 'cast' || this.castBlocks.has(index)) return true;
    return offsetBytes + bytes <= this.bytesByBlock.get(`${video}.${index}`);
  }
}
