// libCacheSim's binary format. A record is little-endian: seconds in 32 bits, the id in 64, the size
// in 32, and in 64 more the number of the object's next request.
import type { Decoder } from '../decoder.js';
import type { Intake } from '../intake.js';
import type { Block } from '../row.js';

const RECORD_BYTES = 24;
const ID_AT = 4;
const SIZE_AT = 12;
const NEXT_HIGH_AT = 20;

/** The format has no mark. But the next request's number is small, or says "never": text is neither. */
export function isOracleGeneral(head: Buffer): boolean {
  let hasSize = false;
  for (let at = 0; at + RECORD_BYTES <= head.length; at += RECORD_BYTES) {
    const high = head.readInt32LE(at + NEXT_HIGH_AT);
    if (high < -1 || (high > 0xff && high !== 0x7fffffff)) return false;
    hasSize ||= head.readUInt32LE(at + SIZE_AT) > 0;
  }
  return hasSize;
}

export class OracleGeneralDecoder implements Decoder {
  readonly format = 'oracleGeneral';
  readonly columns = {};
  private records = 0;

  constructor(private readonly intake: Intake) {}

  decode({ view }: Block, length: number, isLast: boolean): number {
    const { intake } = this;
    const { objects } = intake.consumer;
    const end = length - (length % RECORD_BYTES);
    for (let at = 0; at < end; at += RECORD_BYTES) {
      const sizeBytes = view.getUint32(at + SIZE_AT, true);
      if (sizeBytes === 0) {
        intake.skipped.sizeZero++;
      } else {
        objects.note(view, at + ID_AT, at + SIZE_AT);
        intake.add(sizeBytes, 1000 * view.getUint32(at, true));
      }
    }
    // A segment's first time is enough to show the order, and costs nothing.
    if (end > 0) intake.order.note(1000 * view.getUint32(0, true));
    this.records += end / RECORD_BYTES;
    if (isLast && end < length) intake.reject(this.records + 1, 'the record is cut short');
    return end;
  }
}
