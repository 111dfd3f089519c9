import { videoRequest } from '../../../model/object-cache/object-cache.js';
import type { VideoRequest } from '../../../model/object-cache/policy.js';
import { sortOf, type ObjectName } from '../../../model/object-name.js';
import { ensure } from '../../../model/collections.js';
import type { VideoParts } from '../../inputs/sessions/video-parts.js';
import type { Parts } from './parts.js';

const seriesIdOf = (name: ObjectName): string => `${sortOf(name)} ${name.video} ${name.rendition}`;

interface LoggedSeries {
  /** By index. */
  objects: Map<number, number>;
  /** For segments: how many the title is known to have, and the size of one that nobody loaded. */
  segments: number;
  meanBytes: number;
}

/** Tells policies that know video what a log's requests are, and finds what they want prefetched. */
export class LoggedVideo {
  private readonly sessions: string[] = [];
  /** Made at the first prefetch. */
  private bySeries: Map<string, LoggedSeries> | undefined;
  private nextObject: number;

  constructor(
    private readonly video: VideoParts,
    private readonly parts: Parts,
  ) {
    this.nextObject = video.names.length;
  }

  /** `request` is its number in the log. */
  requestOf(object: number, request: number): VideoRequest | undefined {
    const name = this.video.names[object];
    const viewer = this.video.viewers?.[request];
    const session = viewer === undefined ? '' : (this.sessions[viewer] ??= String(viewer));
    return name && videoRequest(name, session, false);
  }

  /** A segment that nobody asked for exists too, or a policy could never waste a prefetch. */
  find(name: ObjectName): { key: number; sizeBytes: number } | undefined {
    const series = (this.bySeries ??= this.sortBySeries()).get(seriesIdOf(name));
    if (!series || (!series.objects.has(name.index) && name.index >= series.segments))
      return undefined;
    const object = ensure(series.objects, name.index, () => this.nextObject++);
    const key = this.parts.keyAhead(object);
    const sizeBytes = this.video.sizesBytes[object] ?? series.meanBytes;
    return key === undefined ? undefined : { key, sizeBytes };
  }

  private sortBySeries(): Map<string, LoggedSeries> {
    const bySeries = new Map<string, LoggedSeries>();
    for (const { name, segments, meanBytes } of this.video.series)
      bySeries.set(seriesIdOf(name), { objects: new Map(), segments, meanBytes });
    const unlisted = (): LoggedSeries => ({ objects: new Map(), segments: 0, meanBytes: 0 });
    this.video.names.forEach((name, object) => {
      if (name) ensure(bySeries, seriesIdOf(name), unlisted).objects.set(name.index, object);
    });
    return bySeries;
  }
}
