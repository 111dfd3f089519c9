// One end of a bounded stream of time-stamped datagrams: <send|receive> <address> <count> <bytes> <perMs>
import { Buffer } from 'node:buffer';
import { createSocket } from 'node:dgram';
import { setTimeout as sleep } from 'node:timers/promises';

const PORT = 9000;
const [role, address, ...numbers] = process.argv.slice(2);
const [count, bytes, perMs] = numbers.map(Number);
const nowMs = () => Number(process.hrtime.bigint()) / 1e6;
const socket = createSocket({ type: 'udp4', recvBufferSize: 2 ** 24, sendBufferSize: 2 ** 24 });

if (role === 'receive') {
  const times = [];
  socket
    .on('message', (datagram) => times.push([datagram.readDoubleBE(), nowMs()]))
    .bind(PORT, address);
  await sleep(count / perMs + 3000);
  console.log(JSON.stringify(times));
} else {
  await sleep(500);
  for (let sent = 0, startMs = nowMs(); sent < count; await sleep(1)) {
    for (; sent < Math.min(count, (nowMs() - startMs) * perMs); sent++) {
      const datagram = Buffer.allocUnsafe(bytes);
      datagram.writeDoubleBE(nowMs());
      socket.send(datagram, PORT, address);
    }
  }
  await sleep(1000);
}
socket.close();
