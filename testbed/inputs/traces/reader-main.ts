// The entry point of the thread that reads a large trace.
import { InputError } from '../../../topology/input-error.js';
import { producerEnd } from '../../system/producer.js';
import {
  readInThisThread,
  type ReadOrder,
  type ReaderMessage,
  type Requests,
} from './read-requests.js';

const end = producerEnd();
const order = end.order as ReadOrder;
const send: (message: ReaderMessage) => void = end.send;

function take({ keys, sizes, starts, timesMs }: Requests): void {
  send({
    requests: { keys, sizes, starts, timesMs: order.times === 'unused' ? undefined : timesMs },
  });
}

try {
  send({ summary: await readInThisThread(order, take, end.signal) });
} catch (error) {
  if (!(error instanceof InputError)) throw error;
  send({ refusal: error.message });
}
