// A thread of the pool: it answers each order with its outcome.
import { parentPort } from 'node:worker_threads';
import { carryOut, type Order } from './order.js';

const pool = parentPort!;
pool.on('message', (order: Order) => {
  void carryOut(order).then((outcome) => pool.postMessage(outcome));
});
