import { FORMATS, OBJECT_KINDS, TRACKS, exists, segmentName } from '../../model/object-name.js';

/** Whether it begins with the object, by a plan or from the warm-up, and its policy agrees. */
function beginsWith(service, object) {
  const { held, cluster, proxy } = service;
  if (held) return held.has(cluster.objects.objectOf(object.video, object.index));
  return (proxy ?? service).relay?.owner.keeps(object) ?? false;
}

/** Whatever its rendition, since a transcoder makes one from another. */
const nameOf = ({ kind, video, track, index }) => `${kind} ${video} ${track} ${index}`;

/** What one life of a node has been given, to set against what it sends. */
export class Provenance {
  private readonly bytesByObject = new Map();
  /** A channel's frames do not name their video, so they vouch for that segment of any. */
  private readonly castSegments = new Set();
  private readonly isOrigin;

  constructor({ name, catalog, downSinceMs }, service) {
    this.isOrigin = name === 'origin';
    if (downSinceMs !== undefined) return;
    const sorts = OBJECT_KINDS.flatMap((kind) => TRACKS.map((track) => ({ kind, track })));
    for (let video = 0; video < catalog.videos; video++) {
      for (let index = 0; index < Math.max(FORMATS.length, catalog.segments(video)); index++) {
        for (const sort of catalog.data.packaging ? sorts : [{}]) {
          const objects = catalog.data.renditionShares.map((_, rendition) => ({
            ...segmentName({ video, rendition }, index),
            ...sort,
          }));
          if (objects.some((object) => exists(catalog, object) && beginsWith(service, object)))
            this.bytesByObject.set(nameOf(objects[0]), Infinity);
        }
      }
    }
  }

  received({ type, object, index, offsetBytes, bytes }) {
    if (type === 'cast') this.castSegments.add(index);
    if (type !== 'frame' || bytes === 0) return;
    const key = nameOf(object);
    this.bytesByObject.set(key, Math.max(offsetBytes + bytes, this.bytesByObject.get(key) ?? 0));
  }

  /** Of a channel, the viewers' own check of each byte has to do. */
  maySend({ object, offsetBytes, bytes }) {
    if (this.isOrigin || bytes === 0 || this.castSegments.has(object.index)) return true;
    return offsetBytes + bytes <= this.bytesByObject.get(nameOf(object));
  }
}
