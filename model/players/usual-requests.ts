import type { Catalog, Title } from '../catalog.js';
import { manifestName, objectOf, type ObjectName, type Series } from '../object-name.js';
import { hasAudio } from '../packaging.js';
import type { PlayerKind } from './player-kind.js';

/** What a player loads for each video segment while nothing fails, for `replay` and the warm-up. */
export class UsualRequests {
  /** The renditions that it has loaded, and the last of them. */
  private readonly known = new Set<number>();
  private last: number | undefined;

  constructor(
    private readonly catalog: Catalog,
    private readonly kind: Pick<PlayerKind, 'format' | 'keepsInits'>,
  ) {}

  /** In their order. Of several downloads of one segment, only one is `withAudio`. */
  around({ video, rendition }: Title, index: number, withAudio: boolean): ObjectName[] {
    const { catalog, kind, known, last } = this;
    const isFirst = last === undefined;
    const objects = isFirst ? [manifestName(video, kind.format)] : [];
    const add = (series: Series, isNew: boolean, needsInit: boolean): void => {
      if (kind.format === 'hls' && (isNew || catalog.isLive(video)))
        objects.push(objectOf({ ...series, kind: 'playlist' }));
      if (needsInit) objects.push(objectOf({ ...series, kind: 'init' }));
      if (withAudio || series.track === 'video') objects.push(objectOf(series, index));
    };
    const isNew = !known.has(rendition);
    add({ video, track: 'video', rendition }, isNew, kind.keepsInits ? isNew : rendition !== last);
    if (hasAudio(catalog)) add({ video, track: 'audio', rendition: 0 }, isFirst, isFirst);
    known.add((this.last = rendition));
    return objects;
  }
}
