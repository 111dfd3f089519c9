// The entry point of the thread that draws a long replay's requests.
import type { World } from '../../../services/world.js';
import { producerEnd } from '../../system/producer.js';
import { drawBatches } from './request-batches.js';

const { order, send } = producerEnd();
for (const batch of drawBatches(order as World)) send(batch);
