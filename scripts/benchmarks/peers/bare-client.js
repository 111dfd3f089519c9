// A Node process with a NATS client and nothing else: <idle|receive|send> <server> <token> [bytes] [total]
import { connect } from 'nats';

const [role, servers, token, ...numbers] = process.argv.slice(2);
const [frameBytes, totalBytes] = numbers.map(Number);
const WINDOW_BYTES = 8 * 2 ** 20;
const connection = await connect({ servers, token });

if (role === 'idle') {
  await connection.flush();
  console.log(process.memoryUsage.rss());
  await connection.close();
} else if (role === 'receive') {
  connection.subscribe('frames', { callback: (_error, message) => message.respond() });
  await connection.flush();
  console.log('ready');
} else {
  // The broker gives no back-pressure, so two windows are kept in flight.
  const frame = new Uint8Array(frameBytes);
  const startedNs = process.hrtime.bigint();
  let previous;
  for (let sent = 0; sent < totalBytes; sent += WINDOW_BYTES) {
    for (let n = 1; n < WINDOW_BYTES / frameBytes; n++) connection.publish('frames', frame);
    const confirmed = connection.request('frames', frame, { timeout: 30_000 });
    await previous;
    previous = confirmed;
  }
  await previous;
  console.log(totalBytes / (Number(process.hrtime.bigint() - startedNs) / 1000));
  await connection.close();
}
