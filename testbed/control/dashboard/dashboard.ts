import { once } from 'node:events';
import { createServer, type IncomingMessage, type Server, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { InputError } from '../../../topology/input-error.js';
import type { Run } from '../../engines/run.js';
import type { Result } from '../../results/result.js';
import { messageOf } from '../../system/run-error.js';
import { reasonOf } from '../../system/text.js';
import { refuseOtherSites } from './requests.js';
import { replyTo, replyToError, type Reply } from './routes.js';
import { finalView, liveView, type View } from './view.js';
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

function send(response: ServerResponse, { status = 200, type, body }: Reply): void {
  response.writeHead(status, { ...HEADERS, 'Content-Type': type }).end(body);
}

/** Shows a run as it happens, and lets it be broken by hand. It costs nothing while nobody looks. */
export class Dashboard {
  private readonly pages = new Set<ServerResponse>();
  private drawn: { of: Result; event: string } | undefined;
  private timer: NodeJS.Timeout | undefined;

  private constructor(private readonly server: Server) {
    // Being open is no reason to stay alive, if the run that it was for never starts.
    server.unref();
  }

  /** Port 0 is any that is free. */
  static async listen(port: number): Promise<Dashboard> {
    const server = createServer().listen(port, '127.0.0.1');
    try {
      await once(server, 'listening');
    } catch (error) {
      const isTaken = (error as NodeJS.ErrnoException).code === 'EADDRINUSE';
      throw new InputError(
        `The dashboard cannot listen on port ${port}: ${isTaken ? 'it is in use' : reasonOf(error)}. ` +
          'Choose another with --dashboard-port.',
      );
    }
    return new Dashboard(server);
  }

  get url(): string {
    return `http://127.0.0.1:${(this.server.address() as AddressInfo).port}/`;
  }

  show(run: Run): void {
    const watch = new Watch(() => run.snapshot());
    this.server.on('request', (request: IncomingMessage, response: ServerResponse) => {
      this.answer(run, watch, request, response).catch((error: unknown) =>
        send(response, replyToError(error)),
      );
    });
    this.timer = setInterval(() => this.refresh(run, watch), LOOK_EVERY_MS).unref();
  }

  /** Leaves open pages showing how the run ended. */
  async close(result: Result, folder: string): Promise<void> {
    const { server, pages } = this;
    clearInterval(this.timer);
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
    const route = `${request.method ?? ''} ${request.url?.split('?')[0] ?? ''}`;
    if (route === 'GET /views') this.addPage(response, this.currentEvent(run, watch));
    else send(response, await replyTo(route, request, run, watch));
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

  private refresh(run: Run, watch: Watch): void {
    try {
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
