type NumberArray = Uint8Array | Int32Array | Uint32Array | Float64Array;

/** The array itself if it has a place at `index`, and otherwise a copy that does, a power of two long. */
export function withRoom<Numbers extends NumberArray>(array: Numbers, index: number): Numbers {
  return index < array.length ? array : grown(array, index);
}

function grown<Numbers extends NumberArray>(array: Numbers, index: number): Numbers {
  const Kind = array.constructor as new (length: number) => Numbers;
  const longer = new Kind(2 ** Math.ceil(Math.log2(index + 64)));
  longer.set(array);
  return longer;
}
