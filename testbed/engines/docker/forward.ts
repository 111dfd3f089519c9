import { connect, createServer } from 'node:net';
import { hostname } from 'node:os';
import { pipeline } from 'node:stream';

/** Gateways and the dashboard listen on loopback only, and a published port arrives at the container's address. */
export function forwardToLoopback(port: number): void {
  createServer({ noDelay: true }, (client) => {
    const server = connect({ port, host: '127.0.0.1', noDelay: true });
    pipeline(client, server, client, () => undefined);
    for (const socket of [client, server]) socket.unref();
  })
    .listen(port, hostname())
    .unref();
}
