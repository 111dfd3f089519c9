// Either end of timed downloads: `node tcp-download.js serve|fetch ADDRESS BYTES REPEATS`.
// The client prints how long each took, from before it connects to the last byte.
import { Buffer } from 'node:buffer';
import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { performance } from 'node:perf_hooks';

const PORT = 8080;
const [role, host, bytes, repeats] = process.argv.slice(2);

if (role === 'serve') {
  const body = Buffer.alloc(Number(bytes));
  let served = 0;
  const server = createServer({ noDelay: true }, (socket) => {
    socket.once('data', () => socket.end(body));
    if (++served === Number(repeats)) server.close();
  }).listen(PORT, host);
} else {
  const timesMs = [];
  while (timesMs.length < Number(repeats)) {
    const startMs = performance.now();
    const socket = connect({ host, port: PORT, noDelay: true });
    let received = 0;
    socket.write('GET');
    socket.on('data', (chunk) => {
      if ((received += chunk.length) === Number(bytes)) timesMs.push(performance.now() - startMs);
    });
    await once(socket, 'close');
  }
  console.log(JSON.stringify(timesMs));
}
