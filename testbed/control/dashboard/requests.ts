// What the dashboard accepts. A browser lets any page send to loopback, so listening there is not enough.
import type { IncomingMessage } from 'node:http';
import { text } from 'node:stream/consumers';

const MAX_BODY_BYTES = 4096;
/** Any port, so that a tunnel may have another at its near end. */
const LOOPBACK_HOST = /^(127\.0\.0\.1|localhost|\[::1\])(:\d+)?$/i;

export class Refusal extends Error {
  constructor(
    readonly status: number,
    message: string,
  ) {
    super(message);
  }
}

/** Another site shows in `Origin`, or in `Host` if it has pointed its own name at loopback. */
export function refuseOtherSites({ headers: { host = '', origin } }: IncomingMessage): void {
  if (!LOOPBACK_HOST.test(host))
    throw new Refusal(403, 'Address the dashboard as 127.0.0.1 or localhost.');
  if (origin !== undefined && origin !== `http://${host}`) {
    throw new Refusal(403, 'Only the dashboard’s own page may use it.');
  }
}

/** No form can send JSON, and another site's script needs a permission that is never given. */
export async function jsonBody(request: IncomingMessage): Promise<Record<string, unknown>> {
  const { 'content-type': type = '', 'content-length': length } = request.headers;
  if (!/^application\/json\s*(;|$)/i.test(type))
    throw new Refusal(415, 'Send JSON, as application/json.');
  if (!(Number(length) <= MAX_BODY_BYTES)) {
    throw new Refusal(413, `Send at most ${MAX_BODY_BYTES} bytes, with a Content-Length.`);
  }
  let body: unknown;
  try {
    body = JSON.parse(await text(request));
  } catch {
    throw new Refusal(400, 'This is not JSON.');
  }
  if (typeof body === 'object' && body !== null && !Array.isArray(body))
    return body as Record<string, unknown>;
  throw new Refusal(400, 'Send an object, such as {"kill": "a1", "for": "5s"}.');
}
