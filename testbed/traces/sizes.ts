import { InputError } from '../../topology/input-error.js';

/** Reads a size that is more than plain digits, as a spreadsheet may write it. NaN if it is none. */
export function parseSize(text: string): number {
  // Logs write this for an answer without a body.
  if (text === '-') return 0;
  if (/^[1-9]\d{0,2}\.\d{3}$/.test(text)) {
    throw new InputError(`The size "${text}" is ambiguous. Write bytes as plain digits.`);
  }
  const grouped = /^([1-9]\d{0,2}([,.'’\s])\d{3}(?:\2\d{3})*)(?:[.,]0{1,2})?$/.exec(text)?.[1];
  const plain = grouped?.replace(/\D/g, '') ?? text.replace(',', '.');
  const bytes = /^\+?\d+(\.\d*)?(e\+?\d+)?$/i.test(plain) ? Number(plain) : NaN;
  return Number.isSafeInteger(bytes) ? bytes : NaN;
}
