// Unpacks Zstandard with its reference library, compiled to WebAssembly. Node 20 has none of its own.
import { ZSTDDecoder } from 'zstddec/stream';
import { InputError } from '../../../topology/input-error.js';

/** The library does not report an error. It goes on giving nothing, without taking more. */
const MAX_IDLE_STEPS = 10_000;

export async function* unpackZstandard(packed: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  const decoder = new ZSTDDecoder();
  await decoder.init();
  const source = packed[Symbol.asyncIterator]();
  // The library takes chunks without waiting, at most one in a step, so one is always kept ready.
  const ready: Buffer[] = [];
  const steps = decoder.decodeStreaming(
    (function* () {
      while (ready.length > 0) yield ready.pop()!;
    })(),
  );
  let idleSteps = 0;
  /** Undefined where the data is damaged or cut short. */
  const step = (): IteratorResult<Uint8Array> | undefined => {
    try {
      return idleSteps++ < MAX_IDLE_STEPS ? steps.next() : undefined;
    } catch {
      return undefined;
    }
  };
  try {
    for (;;) {
      while (ready.length === 0) {
        const next = await source.next();
        if (next.done) break;
        if (next.value.length > 0) ready.push(next.value);
        idleSteps = 0;
      }
      const result = step();
      if (!result) {
        throw new InputError(
          'Its Zstandard data is damaged or cut short, or needs a window above 128 MB. ' +
            'Try zstd -dc --long=31.',
        );
      }
      if (result.done) return;
      const { buffer, byteOffset, length } = result.value;
      if (length === 0) continue;
      idleSteps = 0;
      yield Buffer.from(buffer, byteOffset, length);
    }
  } finally {
    // It frees its memory only when it runs out of input.
    ready.length = 0;
    while (step()?.done === false);
  }
}
