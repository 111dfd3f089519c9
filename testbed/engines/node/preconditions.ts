// Validators and conditional requests, as in RFC 9110, sections 8.8 and 13.
import type { IncomingHttpHeaders } from 'node:http';
import type { MediaFile } from '../../../model/media.js';

const SECOND_MS = 1000;

export interface Validators {
  /** Strong, since an origin does not serve a file that has changed since the run began. */
  ETag: string;
  'Last-Modified'?: string;
}

/** A date less than a second old could stand for two versions of the file, and is left out. */
export function validatorsOf({ bytes, modifiedMs }: MediaFile, nowMs: number): Validators {
  return {
    ETag: `"${Math.round(modifiedMs).toString(16)}-${bytes.toString(16)}"`,
    ...(modifiedMs + SECOND_MS <= nowMs && { 'Last-Modified': new Date(modifiedMs).toUTCString() }),
  };
}

function listsTag(header: string, ...tags: string[]): boolean {
  return header.split(',').some((entry) => ['*', ...tags].includes(entry.trim()));
}

/** The status that replaces the file, if a precondition fails. The order is that of section 13.2.2. */
export function failedPrecondition(
  headers: IncomingHttpHeaders,
  { ETag, 'Last-Modified': lastModified = '' }: Validators,
): 304 | 412 | undefined {
  const { 'if-match': match, 'if-none-match': noneMatch } = headers;
  // NaN for a date that is absent or malformed, which makes both comparisons false.
  const newerByMs = (date = ''): number => Date.parse(lastModified) - Date.parse(date);
  const hasChanged =
    match === undefined ? newerByMs(headers['if-unmodified-since']) > 0 : !listsTag(match, ETag);
  if (hasChanged) return 412;
  const isKnown =
    noneMatch === undefined
      ? newerByMs(headers['if-modified-since']) <= 0
      : listsTag(noneMatch, ETag, `W/${ETag}`);
  return isKnown ? 304 : undefined;
}

/** Only GET has ranges (section 14.2), and only of the version that `If-Range` names (13.1.5). */
export function rangeInForce(
  method: string | undefined,
  { range, 'if-range': version }: IncomingHttpHeaders,
  { ETag, 'Last-Modified': lastModified }: Validators,
): string | undefined {
  const isCurrent = version === undefined || version === ETag || version === lastModified;
  return method === 'GET' && isCurrent ? range : undefined;
}
