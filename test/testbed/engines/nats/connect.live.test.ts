// A real broker's reason is lost only now and then, so these servers lose it every time.
import { once } from 'node:events';
import { createServer, type AddressInfo, type Socket } from 'node:net';
import { expect, onTestFinished, test } from 'vitest';
import { openConnection } from '../../../../testbed/engines/nats/connect.js';

const GREETING = 'INFO {"server_id":"s","version":"2.10.0","max_payload":1048576}\r\n';

async function serve(accept: (socket: Socket) => void) {
  const server = createServer((socket) => accept(socket.on('error', () => undefined)));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  return { url: `nats://127.0.0.1:${(server.address() as AddressInfo).port}` };
}

/** Greets, and resets the connection of whoever answers, unless `reason` has one to give. */
const turningAway = (reason = () => '') =>
  serve((socket) => {
    socket.write(GREETING);
    socket.once('data', (chunk) => {
      const text = String(chunk).startsWith('CONNECT') && reason();
      if (text) socket.end(`-ERR '${text}'\r\n`);
      else socket.resetAndDestroy();
    });
  });

test('a broker that resets every connection after its greeting is not waited for', async () => {
  const waiting = () => expect.unreachable();
  await expect(openConnection(await turningAway(), waiting)).rejects.toThrow(/hangs up/);
});

test('a broker that said once that it is full is full, though its later reasons are lost', async () => {
  const reasons = ['maximum account active connections exceeded'];
  const access = await turningAway(() => reasons.pop());
  const waiting = () => expect.unreachable();
  await expect(openConnection(access, waiting)).rejects.toThrow('Maximum connections exceeded');
});

test('a port that resets without a greeting is waited for', async () => {
  const access = await serve((socket) => socket.resetAndDestroy());
  const waiting = () => {
    throw new Error('It waits.');
  };
  await expect(openConnection(access, waiting)).rejects.toThrow('It waits.');
});
