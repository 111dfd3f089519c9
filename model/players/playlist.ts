import type { Timer } from '../agenda.js';
import type { Catalog } from '../catalog.js';
import { lifetimeMsOf, type ObjectName } from '../object-name.js';
import { Load, type LoadHost } from './load.js';

/** What a player knows from one media playlist. That of a live channel it loads again and again. */
export class Playlist {
  /** It lists the segments before this. Unset until it has come. */
  listedEnd: number | undefined;
  private load: Load | undefined;
  private timer: Timer | undefined;
  private askedMs = 0;

  constructor(
    private readonly host: LoadHost,
    private readonly catalog: Catalog,
    private readonly object: ObjectName,
    private readonly changed: () => void,
  ) {}

  /** For a player that is taken over in mid-video. */
  assumeLoaded(): void {
    if (!this.catalog.isLive(this.object.video)) this.listedEnd = Infinity;
  }

  /** Loads it, unless that is under way or it can no longer change. */
  follow(): void {
    if (!this.load && !this.timer && this.listedEnd !== Infinity) this.reload();
  }

  leave(): void {
    this.load?.cancel();
    this.timer?.cancel();
    this.load = this.timer = undefined;
  }

  private reload(): void {
    const { scheduler, numbers } = this.host;
    this.timer = undefined;
    this.load = new Load(this.host, [this.object], {
      began: () => void (this.askedMs = scheduler.nowMs),
      received: (_object, { expiresMs }, isLast) => {
        if (isLast)
          this.timer = scheduler.at(scheduler.nowMs + numbers.ownTime.parseMs, () =>
            this.read(expiresMs),
          );
      },
    });
  }

  /** As RFC 8216 asks, it reloads after a segment's time, or after half of that if nothing was new. */
  private read(expiresMs: number | undefined): void {
    const { catalog, object } = this;
    const { scheduler } = this.host;
    const lifetimeMs = lifetimeMsOf(catalog, object);
    this.load = this.timer = undefined;
    if (lifetimeMs === undefined) this.listedEnd = Infinity;
    else {
      const madeMs = expiresMs === undefined ? scheduler.nowMs : expiresMs - lifetimeMs;
      const listedEnd = catalog.segmentsBy(object.video, madeMs);
      const isNew = listedEnd > (this.listedEnd ?? -1);
      if (isNew) this.listedEnd = listedEnd;
      const nextMs = this.askedMs + catalog.segmentMs / (isNew ? 1 : 2);
      this.timer = scheduler.at(Math.max(scheduler.nowMs, nextMs), () => this.reload());
    }
    this.changed();
  }
}
