import type { Catalog } from '../../../model/catalog.js';
import { isVideoSegment, type ObjectName } from '../../../model/object-name.js';
import type { Viewing, ViewingNote } from '../../../model/workload/arrivals.js';

/**
 * What an adaptive viewer's requests say of its viewing, so that no cache has to remember it. Each
 * rendition is noted with its first request in the prefix, and with its first in the suffix.
 */
export class ViewingNotes {
  /** By rendition: its first segment, and whether both parts have been noted. */
  private readonly taken = new Map<number, { from: number; isDone: boolean }>();

  constructor(
    private readonly catalog: Catalog,
    private readonly viewing: Viewing,
  ) {}

  /** For the next request. */
  noteFor({
    video,
    rendition,
    index,
  }: Omit<ObjectName, 'kind' | 'track'>): ViewingNote | undefined {
    const { taken, viewing } = this;
    const known = taken.get(rendition);
    const prefixEnd = this.catalog.prefixSegments(video);
    if (known && (known.isDone || index < prefixEnd === known.from < prefixEnd)) return undefined;
    const isSwitch = taken.size > 0;
    const from = known?.from ?? index;
    taken.set(rendition, { from, isDone: known !== undefined || !isSwitch });
    // After a seek it may be beyond where it meant to stop.
    return { video, rendition, from, segments: Math.max(viewing.segments, from + 1), isSwitch };
  }
}

/** A player's note for the segment `index` goes with the first request that this causes: at the start, for the manifest. */
export function carriesNote(object: ObjectName, note: ViewingNote, index: number): boolean {
  return isVideoSegment(object) || (object.track === 'video' && note.from === index);
}
