import type { AdaptivePlayer, Handover, PlayerSetup } from '../../../model/abr/adaptive-player.js';
import type { HttpClient } from '../../http/client.js';
import type { NodeContext } from '../../runtime/context.js';
import { recordPlay, type FedViewer, type Feed } from './reception.js';
import type { Download } from './session-estimate.js';
import { ViewingNotes } from './viewing-notes.js';

/** What the feeds that choose renditions have in common. */
export abstract class AdaptiveFeed implements Feed {
  protected readonly context: NodeContext;
  protected player!: AdaptivePlayer;
  /** Only where a node above has a use for them. */
  readonly notes: ViewingNotes | undefined;

  constructor(
    client: HttpClient,
    protected readonly viewer: FedViewer,
    setup: PlayerSetup,
  ) {
    this.context = client.context;
    viewer.playout.endSegment = setup.seekPlan.positions;
    this.notes = client.passesViewings
      ? new ViewingNotes(setup.catalog, viewer.viewing)
      : undefined;
  }

  /** Takes over in mid-video, after these downloads. */
  abstract continueWith(handover: Handover, downloads: Download[]): void;
  abstract fill(): void;
  abstract seeksAt(position: number): boolean;
  abstract close(): void;

  indexAt(position: number): number {
    return this.player.indexAt(position);
  }

  playing(): void {
    recordPlay(this.context, this.viewer, this.player.play());
  }
}
