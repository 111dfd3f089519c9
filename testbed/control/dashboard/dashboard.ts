import { once } from 'node:events';
import type { IncomingMessage, Server, ServerResponse } from 'node:http';
import type { Run } from '../../engines/run.js';
import type { Result } from '../../results/result.js';
import { messageOf } from '../../system/run-error.js';
import { listenOn, urlOf, type ListenAddress } from './listen.js';
import { Refusal, refuseOtherSites } from './requests.js';
import { replyTo, replyToError, type Reply } from './routes.js';
import { faultsView, finalView, liveView, type View } from './view.js';
import { Watch } from './watch.js';

const LOOK_EVERY_MS = 250;
/** How long a page has to take its last view. */
const FAREWELL_MS = 1000;
const HEADERS = {
  'Cache-Control': 'no-store',
  'Content-Security-Policy': "frame-ancestors 'none'",
  'Cross-Origin-Resource-Policy': 'same-origin',
  'X-Content-Type-Options': 'nosniff',
};

const eventOf = (view: View): string => `data: ${JSON.stringify(view)}\n\n`;

function routeOf({ method = '', url = '' }: IncomingMessage): string {
  return `${method} ${url.split('?')[0]!}`;
}

/** Whoever reaches this address can read figures, under any host name, and change nothing. */
async function replyToScraper(request: IncomingMessage, run: Run, watch: Watch): Promise<Reply> {
  const route = routeOf(request);
  if (route !== 'GET /metrics') throw new Refusal(404, 'There is only GET /metrics here.');
  return replyTo(route, request, run, watch);
}

function send(response: ServerResponse, { status = 200, type, body }: Reply): void {
  response.writeHead(status, { ...HEADERS, 'Content-Type': type }).end(body);
}

/** Shows a run as it happens, and lets it be broken by hand. It costs nothing while nobody looks. */
export class Dashboard {
  private readonly pages = new Set<ServerResponse>();
  private drawn: { of: Result; event: string } | undefined;
  /** What open pages were last told of the faults. */
  private faultsEvent = '';
  private timer: NodeJS.Timeout | undefined;

  private constructor(
    private readonly server: Server,
    private readonly metricsServer?: Server,
  ) {}

  /** Port 0 is any that is free. `metrics` is for a scraper that cannot reach loopback. */
  static async listen(port: number, metrics?: ListenAddress): Promise<Dashboard> {
    const server = await listenOn(
      { host: '127.0.0.1', port },
      (reason) =>
        `The dashboard cannot listen on port ${port}: ${reason}. Choose another with --dashboard-port.`,
    );
    if (!metrics) return new Dashboard(server);
    const complaint = (reason: string): string =>
      `--metrics-listen cannot use port ${metrics.port} of ${metrics.host}: ${reason}.`;
    return new Dashboard(server, await listenOn(metrics, complaint));
  }

  get url(): string {
    return urlOf(this.server);
  }

  get metricsUrl(): string {
    return `${urlOf(this.metricsServer ?? this.server)}metrics`;
  }

  show(run: Run): void {
    const watch = new Watch(() => run.snapshot());
    this.server.on('request', (request: IncomingMessage, response: ServerResponse) => {
      this.answer(run, watch, request, response).catch((error: unknown) =>
        send(response, replyToError(error)),
      );
    });
    this.metricsServer?.on('request', (request: IncomingMessage, response: ServerResponse) => {
      void replyToScraper(request, run, watch)
        .catch(replyToError)
        .then((reply) => send(response, reply));
    });
    this.timer = setInterval(() => this.refresh(run, watch), LOOK_EVERY_MS).unref();
  }

  /** Leaves open pages showing how the run ended. */
  async close(result: Result, folder: string): Promise<void> {
    const { server, pages } = this;
    clearInterval(this.timer);
    this.metricsServer?.close().closeAllConnections();
    const event = pages.size > 0 && eventOf(finalView(result, folder));
    for (const page of pages) page.end(event);
    const impatience = setTimeout(() => server.closeAllConnections(), FAREWELL_MS);
    await once(server.close(), 'close');
    clearTimeout(impatience);
  }

  private async answer(
    run: Run,
    watch: Watch,
    request: IncomingMessage,
    response: ServerResponse,
  ): Promise<void> {
    refuseOtherSites(request);
    const route = routeOf(request);
    if (route === 'GET /views')
      this.addPage(response, this.currentEvent(run, watch) + eventOf(faultsView(run)));
    else send(response, await replyTo(route, request, run, watch));
    this.showFaults(run);
  }

  private addPage(page: ServerResponse, event: string): void {
    page.writeHead(200, { ...HEADERS, 'Content-Type': 'text/event-stream', Connection: 'close' });
    page.write(event);
    page.on('close', () => this.pages.delete(page));
    this.pages.add(page);
  }

  private currentEvent(run: Run, watch: Watch): string {
    const snapshot = watch.snapshot();
    if (this.drawn?.of !== snapshot)
      this.drawn = { of: snapshot, event: eventOf(liveView(run, watch)) };
    return this.drawn.event;
  }

  /** At once, since the figures may be drawn only every few seconds. */
  private showFaults(run: Run): void {
    const event = eventOf(faultsView(run));
    if (event === this.faultsEvent) return;
    this.faultsEvent = event;
    for (const page of this.pages) page.write(event);
  }

  private refresh(run: Run, watch: Watch): void {
    try {
      if (this.pages.size > 0) this.showFaults(run);
      if (this.pages.size === 0 || this.drawn?.of === watch.snapshot()) return;
      const event = this.currentEvent(run, watch);
      // A page that is not reading misses a view, so that nothing piles up for it.
      for (const page of this.pages) if (!page.writableNeedDrain) page.write(event);
    } catch (error) {
      // The run matters more than the view of it.
      console.error(`The dashboard could not be drawn: ${messageOf(error)}`);
      for (const page of this.pages) page.destroy();
    }
  }
}
