import type { Choice, Handover } from '../../../model/abr/adaptive-player.js';
import { hasAudio } from '../../../model/packaging.js';
import { PLAYERS } from '../../../model/players/players.js';
import { RealPlayer, type RealPlayerListener } from '../../../model/players/real-player.js';
import { Random } from '../../../model/random.js';
import type { HttpClient } from '../../http/client.js';
import { AdaptiveFeed } from './adaptive-feed.js';
import { Browser } from './browser.js';
import type { ViewerSetup } from './player-setup.js';
import type { FedViewer } from './reception.js';
import type { Download } from './session-estimate.js';

/** Joins one viewer's real player to the network. */
export class PlayerFeed extends AdaptiveFeed implements RealPlayerListener {
  private readonly real: RealPlayer;
  private readonly browser: Browser;

  constructor(client: HttpClient, viewer: FedViewer, setup: ViewerSetup, delaySegments: number) {
    super(client, viewer, setup);
    const { context } = client;
    const { like, name, numbers } = setup.player!;
    const random = new Random(context.world.scenario.seed, 'retries', viewer.id);
    const whole = { ...setup, kind: PLAYERS[like], numbers, random, delaySegments };
    this.browser = new Browser(client, viewer, 1 + Number(hasAudio(context.catalog)));
    this.real = new RealPlayer(context, whole, viewer.playout, this.browser, this);
    this.player = this.real.adaptive;
    context.record({ kind: 'player', request: viewer.id, name });
    if (!viewer.hasStarted) this.real.start();
  }

  continueWith(handover: Handover, downloads: Download[]): void {
    this.real.continueWith(
      handover,
      downloads.map(({ rendition }) => rendition),
    );
  }

  fill(): void {
    this.real.proceed();
  }

  seeksAt(position: number): boolean {
    return this.real.seeksAt(position);
  }

  soundMs(position: number): number {
    return this.real.soundMs(position);
  }

  stalled(): void {
    this.real.stalled();
  }

  close(): void {
    this.real.stop();
  }

  chose(choice: Choice): void {
    const note = this.notes?.noteFor(choice);
    if (note) this.browser.announce(note, choice.index);
  }

  ready(position: number, source: string): void {
    this.viewer.ready(position, source);
  }

  ended(): void {
    this.viewer.fail();
  }
}
