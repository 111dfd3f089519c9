export interface ByteRange {
  fromByte: number;
  /** The first byte that is not in it. */
  toByte: number;
}

/**
 * Reads a Range header (RFC 9110, section 14). One that is malformed, or lists several ranges,
 * gives undefined: a server may then send the whole file.
 */
export function parseRange(
  header: string | undefined,
  fileBytes: number,
): ByteRange | 'unsatisfiable' | undefined {
  const [, first = '', last = ''] = /^bytes=(\d*)-(\d*)$/i.exec(header ?? '') ?? [];
  if (first === '' && last === '') return undefined;
  const isClosed = first !== '' && last !== '';
  if (isClosed && Number(last) < Number(first)) return undefined;
  const fromByte = first === '' ? Math.max(0, fileBytes - Number(last)) : Number(first);
  const toByte = isClosed ? Math.min(fileBytes, Number(last) + 1) : fileBytes;
  return fromByte < toByte ? { fromByte, toByte } : 'unsatisfiable';
}
