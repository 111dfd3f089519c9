/** Whether it begins with the segment, by a plan or from the warm-up, and its policy agrees. */
function beginsWith(service, object) {
  const { held, cluster, proxy } = service;
  if (held) return held.has(cluster.objects.objectOf(object.video, object.index));
  return (proxy ?? service).relay?.owner.keeps(object) ?? false;
}

/** What one life of a node has been given, to set against what it sends. */
export class Provenance {
  private readonly bytesBySegment = new Map();
  /** A channel's frames do not name their video, so they vouch for that segment of any. */
  private readonly castSegments = new Set();
  private readonly isOrigin;

  constructor({ name, catalog, downSinceMs }, service) {
    this.isOrigin = name === 'origin';
    if (downSinceMs !== undefined) return;
    for (let video = 0; video < catalog.videos; video++) {
      for (let index = 0; index < catalog.segments(video); index++) {
        const isKept = (_, rendition) => beginsWith(service, { video, rendition, index });
        if (catalog.data.renditionShares.some(isKept))
          this.bytesBySegment.set(`${video}.${index}`, Infinity);
      }
    }
  }

  received({ type, object, index, offsetBytes, bytes }) {
    if (type === 'cast') this.castSegments.add(index);
    if (type !== 'frame' || bytes === 0) return;
    const key = `${object.video}.${object.index}`;
    this.bytesBySegment.set(key, Math.max(offsetBytes + bytes, this.bytesBySegment.get(key) ?? 0));
  }

  /** Of a channel, the viewers' own check of each byte has to do. */
  maySend({ object: { video, index }, offsetBytes, bytes }) {
    if (this.isOrigin || bytes === 0 || this.castSegments.has(index)) return true;
    return offsetBytes + bytes <= this.bytesBySegment.get(`${video}.${index}`);
  }
}
