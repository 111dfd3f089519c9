// The work of a spread sweep that would keep its process from answering: packing runs, and running them.
import { parentPort } from 'node:worker_threads';
import { messageOf } from '../../../system/run-error.js';
import type { Order } from '../order.js';
import { packParcel, runParcel } from './parcel.js';

const owner = parentPort!;
owner.on('message', (task: Order | Uint8Array) => {
  void (task instanceof Uint8Array ? runParcel(task) : packParcel(task))
    .catch((error: unknown) => ({ error: messageOf(error) }))
    .then((answer) => owner.postMessage(answer));
});
