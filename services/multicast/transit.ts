import type { LineSpec } from '../../topology/scenario.js';
import { CONTROL_BYTES } from '../message.js';

/** The longest that so many bytes take over a line that is idle. */
export function transitMs(line: LineSpec | undefined, bytes = CONTROL_BYTES): number {
  return line ? line.latencyMs + line.jitterMs + bytes / line.bytesPerMs : 0;
}
