import type { TraceSummary } from './intake.js';
import { Block } from './row.js';

/** Turns one format's bytes into requests. */
export interface Decoder extends Pick<TraceSummary, 'format' | 'vendor' | 'columns'> {
  /** Decodes the whole rows among a segment's first bytes, and returns how many bytes that was. */
  decode(block: Block, length: number, isLast: boolean): number;
}

/** Feeds a decoder, keeping what it leaves of one chunk for the next. */
export async function decodeAll(chunks: AsyncIterable<Buffer>, decoder: Decoder): Promise<void> {
  let block = new Block(0);
  let length = 0;
  for await (const chunk of chunks) {
    if (block.capacity < length + chunk.length) {
      const larger = new Block(2 * (length + chunk.length));
      block.bytes.copy(larger.bytes, 0, 0, length);
      block = larger;
    }
    length += chunk.copy(block.bytes, length);
    const used = decoder.decode(block, length, false);
    block.bytes.copyWithin(0, used, length);
    length -= used;
  }
  decoder.decode(block, length, true);
}
