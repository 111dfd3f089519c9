// The on-demand profiles have one file for a rendition, with an index of its segments inside.
import { closeSync, fstatSync, openSync, readSync } from 'node:fs';
import type { Part } from 'mpd-parser';
import { InputError } from '../../../topology/input-error.js';
import { reasonOf } from '../../system/text.js';
import type { Rendition } from './clip.js';

type Segments = Rendition['segments'];

/** A `sidx` box has at most 65,535 entries of this size. */
const SIDX_ENTRY_BYTES = 12;
/** Several times the largest `sidx` box. It keeps a wrong range from filling the memory. */
const MOST_INDEX_BYTES = 4e6;
const WEBM_HEAD_BYTES = 65_536;
/** Matroska's element ids (RFC 9559). */
const ID = {
  ...{
    header: 0x1a45dfa3,
    segment: 0x18538067,
    info: 0x1549a966,
    scale: 0x2ad7b1,
    duration: 0x4489,
  },
  ...{ cues: 0x1c53bb6b, point: 0xbb, time: 0xb3, positions: 0xb7, cluster: 0xf1 },
};

/** ISO 14496-12, 8.16.3. Other boxes may come before it. */
function readSidx(boxes: Buffer): Segments {
  const at = boxes.indexOf('sidx', 4, 'latin1') - 4;
  if (at < 0) throw new Error('there is no sidx box at its indexRange');
  const box = boxes.subarray(at);
  const ticksPerMs = box.readUInt32BE(16) / 1000;
  const entriesAt = box.readUInt8(8) === 0 ? 32 : 40;
  return Array.from({ length: box.readUInt16BE(entriesAt - 2) }, (_, index) => {
    const entry = entriesAt + SIDX_ENTRY_BYTES * index;
    if (box.readInt32BE(entry) < 0) throw new Error('its index refers to further indexes');
    return { bytes: box.readUInt32BE(entry), durationMs: box.readUInt32BE(entry + 4) / ticksPerMs };
  });
}

interface Element {
  id: number;
  /** Where its data begins in its parent's. */
  at: number;
  data: Buffer;
}

const numberIn = (bytes: Buffer): number => bytes.reduce((value, byte) => 256 * value + byte, 0);

/** EBML (RFC 8794): an id, a size and data. The zeros that begin a number say how long it is. */
function elementsIn(bytes: Buffer): Element[] {
  const elements: Element[] = [];
  const numberAt = (at: number): Buffer =>
    Buffer.from(bytes.subarray(at, at + Math.clz32(bytes[at] ?? 0) - 23));
  for (let at = 0; at < bytes.length;) {
    const id = numberAt(at);
    const size = numberAt(at + id.length);
    if (size.length === 0) break;
    size[0]! &= 0xff >> size.length;
    at += id.length + size.length;
    elements.push({ id: numberIn(id), at, data: bytes.subarray(at, (at += numberIn(size))) });
  }
  return elements;
}

function child(bytes: Buffer, name: keyof typeof ID): Element {
  const found = elementsIn(bytes).find(({ id }) => id === ID[name]);
  if (!found) throw new Error(`this WebM file has no ${name} element where its manifest says`);
  return found;
}

/** Each cue is a cluster's time and place. The last cluster ends at the cues, or with the file. */
function readCues(head: Buffer, index: Buffer, indexAt: number, fileBytes: number): Segments {
  const segment = child(head, 'segment');
  const info = child(segment.data, 'info').data;
  const scale = elementsIn(info).find(({ id }) => id === ID.scale);
  const msPerTick = scale ? numberIn(scale.data) / 1e6 : 1;
  const duration = child(info, 'duration').data;
  const cues = elementsIn(child(index, 'cues').data)
    .filter(({ id }) => id === ID.point)
    .map(({ data }) => ({
      ticks: numberIn(child(data, 'time').data),
      at: segment.at + numberIn(child(child(data, 'positions').data, 'cluster').data),
    }))
    .filter(({ at }, place, all) => at !== all[place - 1]?.at);
  const end = {
    ticks: duration.length === 4 ? duration.readFloatBE() : duration.readDoubleBE(),
    at: indexAt > (cues.at(-1)?.at ?? 0) ? indexAt : fileBytes,
  };
  return cues.map(({ ticks, at }, place) => {
    const next = cues[place + 1] ?? end;
    return { bytes: next.at - at, durationMs: msPerTick * (next.ticks - ticks) };
  });
}

export function readIndex(path: string, range: Part['byterange']): Segments {
  let file: number | undefined;
  try {
    file = openSync(path, 'r');
    const read = (offset: number, length: number): Buffer => {
      const bytes = Buffer.alloc(Math.min(MOST_INDEX_BYTES, length));
      return bytes.subarray(0, readSync(file!, bytes, 0, bytes.length, offset));
    };
    const offset = Number(range?.offset ?? 0);
    const [head, index] = [read(0, WEBM_HEAD_BYTES), read(offset, Number(range?.length ?? 0))];
    const isWebm = numberIn(head.subarray(0, 4)) === ID.header;
    return isWebm ? readCues(head, index, offset, fstatSync(file).size) : readSidx(index);
  } catch (error) {
    throw new InputError(`Cannot read the segments of ${path}: ${reasonOf(error)}.`);
  } finally {
    if (file !== undefined) closeSync(file);
  }
}
