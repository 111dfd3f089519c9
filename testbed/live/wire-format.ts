// Nearly all messages are frames and wants. They travel as rows, without the names of their fields.
import type { Message } from '../../services/message.js';
import type { Frame, Want } from '../../services/transport/messages.js';

const FRAME_ROW = 0;
const WANT_ROW = 1;

/** Every field of a message, before it has been checked. */
type Unchecked<Body> = Record<keyof Body, unknown>;

export function toWire(message: Message): unknown {
  if (message.type === 'frame') {
    const {
      transfer,
      video,
      version,
      trace,
      block,
      part,
      bytes,
      data,
      source,
      afterBlock,
      afterPart,
    } = message as Frame;
    return [
      FRAME_ROW,
      transfer,
      video,
      version,
      trace,
      block,
      part,
      bytes,
      data,
      source,
      afterBlock,
      afterPart,
    ];
  }
  if (message.type === 'want') {
    const { transfer, video, version, trace, from, to, part, again, deliverTo, traffic } =
      message as Want;
    return [WANT_ROW, transfer, video, version, trace, from, to, part, again, deliverTo, traffic];
  }
  return message;
}

export function fromWire(item: unknown): unknown {
  if (!Array.isArray(item)) return item;
  if (item[0] === FRAME_ROW) return frameOf(item);
  return item[0] === WANT_ROW ? wantOf(item) : undefined;
}

function frameOf(row: unknown[]): Unchecked<Frame> {
  return {
    type: 'frame',
    transfer: row[1],
    video: row[2],
    version: row[3],
    block: row[5],
    part: row[6],
    bytes: row[7],
    data: row[8],
    source: row[9],
    afterBlock: row[10],
    afterPart: row[11],
    trace: row[4],
  };
}

function wantOf(row: unknown[]): Unchecked<Omit<Want, 'bytes'>> {
  return {
    type: 'want',
    transfer: row[1],
    video: row[2],
    version: row[3],
    from: row[5],
    to: row[6],
    part: row[7],
    again: row[8],
    deliverTo: row[9],
    traffic: row[10],
    trace: row[4],
  };
}
