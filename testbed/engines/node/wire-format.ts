// Nearly all messages are frames and wants. They travel as rows, without the names of their fields.
import type { Message } from '../../../services/message.js';
import type { Frame, Want } from '../../../services/transport/messages.js';

const FRAME_ROW = 0;
const WANT_ROW = 1;

/** Every field of a message, before it has been checked. */
type Unchecked<Body> = Record<keyof Body, unknown>;

export function toWire(message: Message): unknown {
  if (message.type === 'frame') return frameRow(message as Frame);
  return message.type === 'want' ? wantRow(message as Want) : message;
}

export function fromWire(item: unknown): unknown {
  if (!Array.isArray(item)) return item;
  if (item[0] === FRAME_ROW) return frameOf(item);
  return item[0] === WANT_ROW ? wantOf(item) : undefined;
}

function frameRow(frame: Frame): unknown[] {
  return [
    FRAME_ROW,
    frame.transfer,
    frame.video,
    frame.version,
    frame.block,
    frame.part,
    frame.bytes,
    frame.data,
    frame.source,
    frame.afterBlock,
    frame.afterPart,
    frame.trace,
  ];
}

function frameOf(row: unknown[]): Unchecked<Frame> {
  return {
    type: 'frame',
    transfer: row[1],
    video: row[2],
    version: row[3],
    block: row[4],
    part: row[5],
    bytes: row[6],
    data: row[7],
    source: row[8],
    afterBlock: row[9],
    afterPart: row[10],
    trace: row[11],
  };
}

function wantRow(want: Want): unknown[] {
  return [
    WANT_ROW,
    want.transfer,
    want.video,
    want.version,
    want.from,
    want.to,
    want.part,
    want.again,
    want.deliverTo,
    want.traffic,
    want.trace,
  ];
}

function wantOf(row: unknown[]): Unchecked<Omit<Want, 'bytes'>> {
  return {
    type: 'want',
    transfer: row[1],
    video: row[2],
    version: row[3],
    from: row[4],
    to: row[5],
    part: row[6],
    again: row[7],
    deliverTo: row[8],
    traffic: row[9],
    trace: row[10],
  };
}
