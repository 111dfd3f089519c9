import { capacityBytesPerMs } from '../../topology/link-traces.js';
import type { LineSpec } from '../../topology/scenario.js';
import { CONTROL_BYTES } from '../message.js';

/** The longest that so many bytes take over a line that is idle, at a trace's mean rate. */
export function transitMs(line: LineSpec | undefined, bytes = CONTROL_BYTES): number {
  return line ? line.latencyMs + line.jitterMs + bytes / capacityBytesPerMs(line, 'down') : 0;
}
