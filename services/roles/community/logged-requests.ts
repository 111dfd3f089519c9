import type { Catalog } from '../../../model/catalog.js';
import { isVideoSegment, type ObjectName } from '../../../model/object-name.js';
import { UsualRequests } from '../../../model/players/usual-requests.js';
import type { Viewing, ViewingNote } from '../../../model/workload/arrivals.js';
import { LOADS, renditionsOf } from '../../../model/workload/logged-viewing.js';
import { ViewingNotes, carriesNote } from './viewing-notes.js';

export interface LoggedRequest {
  object: ObjectName;
  note: ViewingNote | undefined;
}

/** What a logged session asks for, on every engine. */
export class LoggedRequests {
  private position = 0;
  private readonly usual: UsualRequests;
  private readonly notes: ViewingNotes;

  constructor(
    catalog: Catalog,
    private readonly viewing: Viewing,
  ) {
    const format = (viewing.logged!.loads & LOADS.dash) === 0 ? 'hls' : 'dash';
    this.usual = new UsualRequests(catalog, { format, keepsInits: true });
    this.notes = new ViewingNotes(catalog, viewing);
  }

  /** All that the next position needs, in order. */
  next(): LoggedRequest[] {
    const { video, only, logged } = this.viewing;
    const index = only![this.position]!;
    const renditions = renditionsOf(logged!.choices[this.position++]!);
    const requests: LoggedRequest[] = [];
    for (const rendition of renditions) {
      let untold = this.notes.noteFor({ video, rendition, index });
      for (const object of this.usual.around(
        { video, rendition },
        index,
        rendition === renditions.at(-1),
      )) {
        if (!this.isLoaded(object)) continue;
        const note = untold && carriesNote(object, untold, index) ? untold : undefined;
        if (note) untold = undefined;
        requests.push({ object, note });
      }
    }
    return requests;
  }

  private isLoaded(object: ObjectName): boolean {
    if (isVideoSegment(object)) return true;
    const { kind, track } = object;
    const needed = (kind === 'segment' ? 0 : LOADS[kind]) | (track === 'audio' ? LOADS.audio : 0);
    return (this.viewing.logged!.loads & needed) === needed;
  }
}
