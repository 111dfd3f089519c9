type NumberArray = Uint8Array | Int32Array | Uint32Array | Float64Array;

/** The array itself if it has a place at `index`, and otherwise a longer copy that does. */
export function withRoom<Numbers extends NumberArray>(array: Numbers, index: number): Numbers {
  return index < array.length ? array : grown(array, index);
}

function grown<Numbers extends NumberArray>(array: Numbers, index: number): Numbers {
  const Kind = array.constructor as new (length: number) => Numbers;
  const longer = new Kind(Math.max(2 * array.length, index + 64));
  longer.set(array);
  return longer;
}
