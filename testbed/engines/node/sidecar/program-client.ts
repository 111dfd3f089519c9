import { Agent, request, type ClientRequest, type IncomingMessage } from 'node:http';
import { STATUS } from '../../../../services/http/messages.js';
import {
  UNMEASURED,
  type Abort,
  type Freshness,
  type ResponseSink,
} from '../../../../services/runtime/program-ports.js';
import { REQUEST_ID_HEADER } from '../../programs/software.js';
import { EXPIRES_HEADER, PROBE_PATH } from './upstream-server.js';

const PROBE_TIMEOUT_MS = 5000;

function freshnessOf({ headers }: IncomingMessage): Freshness | undefined {
  const { age, 'cache-control': control = '', [EXPIRES_HEADER]: expires } = headers;
  const maxAge = /\bmax-age=(\d+)/.exec(control)?.[1];
  const expiresMs = expires ? Number(expires) : undefined;
  if (expiresMs === undefined && (maxAge === undefined || control.includes('immutable')))
    return undefined;
  return { lifetimeMs: 1000 * (Number(maxAge ?? 0) - (Number(age) || 0)), expiresMs };
}

/** Asks the program, over connections that are kept open. */
export class ProgramClient {
  private readonly agent = new Agent({ keepAlive: true, noDelay: true });

  constructor(private readonly port: number) {}

  /** Says whether there was any answer. */
  probe(method: string): Promise<boolean> {
    return new Promise((resolve) => {
      const asked = this.ask(PROBE_PATH, `${UNMEASURED}.probe`, { method, agent: false });
      asked.setTimeout(PROBE_TIMEOUT_MS, () => asked.destroy());
      asked.on('error', () => resolve(false));
      asked.on('response', (response) => resolve(Boolean(response.resume())));
    });
  }

  get(path: string, sizeBytes: number, requestId: string, sink: ResponseSink): Abort {
    let asked: ClientRequest;
    let isOver = false;
    let hasAnswer = false;
    const abort = (): void => {
      if (!isOver) asked.destroy();
      isOver = true;
    };
    const fail = (reason: string, status = STATUS.badGateway): void => {
      if (!isOver) sink.fail(status, `${reason} for ${path}`);
      abort();
    };
    const read = (response: IncomingMessage): void => {
      hasAnswer = true;
      let leftBytes = sizeBytes;
      const status = response.statusCode!;
      const freshness = freshnessOf(response);
      // No client of the emulation follows a redirect, or asks for a part.
      if (status !== STATUS.ok)
        fail(`gave the status ${status}`, status >= 400 ? status : undefined);
      response.on('data', (bytes: Buffer) => {
        if ((leftBytes -= bytes.length) < 0) fail(`sent more than ${sizeBytes} bytes`);
        if (isOver) return;
        isOver = leftBytes === 0;
        sink.write(bytes, freshness);
      });
      response.on('close', () => {
        if (leftBytes > 0) fail(`sent only ${sizeBytes - leftBytes} of ${sizeBytes} bytes`);
        else if (!isOver) sink.write(new Uint8Array());
        isOver = true;
      });
    };
    const attempt = (): void => {
      asked = this.ask(path, requestId).on('response', read);
      asked.on('error', (error) => {
        // The program may close an idle connection just as it is used again.
        if (asked.reusedSocket && !hasAnswer && !isOver) attempt();
        else fail(`broke the connection (${error.message})`);
      });
    };
    attempt();
    return abort;
  }

  private ask(path: string, requestId: string, options = {}): ClientRequest {
    const { agent, port } = this;
    const headers = { [REQUEST_ID_HEADER]: encodeURIComponent(requestId) };
    return request({ host: '127.0.0.1', port, path, agent, headers, ...options }).end();
  }
}
