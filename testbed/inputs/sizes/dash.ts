import { existsSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import {
  inheritAttributes,
  stringToMpdXml,
  toPlaylists,
  type Representation,
  type XmlElement,
} from 'mpd-parser';
import { ensure } from '../../../model/collections.js';
import { sum } from '../../../model/statistics.js';
import { InputError } from '../../../topology/input-error.js';
import { readText, reasonOf } from '../../system/text.js';
import {
  MAX_MANIFEST_BYTES,
  fileBytes,
  pathOf,
  withoutScraps,
  type Film,
  type Rendition,
} from './clip.js';
import { familyOf, ofOneCodec } from './codecs.js';
import { readIndex } from './segment-index.js';

const TRICK_MODE = /dashif\.org\/guidelines\/trickmode/;

/** Tracks for fast forward are marked by a property, which the parser does not pass on. */
function removeTrickModes(mpd: XmlElement): void {
  for (const tag of ['EssentialProperty', 'SupplementalProperty']) {
    for (const property of Array.from(mpd.getElementsByTagName(tag))) {
      const track = property.parentNode;
      if (track && TRICK_MODE.test(property.getAttribute('schemeIdUri') ?? ''))
        track.parentNode?.removeChild(track);
    }
  }
}

/** Those of all periods, but for trick modes. */
export function readRepresentations(path: string): Representation[] {
  const text = readText(path, MAX_MANIFEST_BYTES);
  if (/<MPD[^>]*\stype\s*=\s*["']dynamic/.test(text)) {
    throw new InputError(
      `${path} is a live manifest, whose segments depend on the time. Name a static one.`,
    );
  }
  try {
    const mpd = stringToMpdXml(text.trimStart());
    removeTrickModes(mpd);
    const listed = inheritAttributes(mpd, {
      manifestUri: pathToFileURL(path).href,
    }).representationInfo;
    const starts = [...new Set(listed.map(({ attributes }) => attributes.periodStart))];
    // A period without a duration lasts until the next, where the parser would take the whole film's.
    for (const { attributes } of listed) {
      const end = starts[starts.indexOf(attributes.periodStart) + 1] ?? attributes.sourceDuration;
      if (end > attributes.periodStart) attributes.periodDuration ??= end - attributes.periodStart;
    }
    return toPlaylists(listed).filter(
      ({ attributes }) =>
        !(Number(attributes.maxPlayoutRate) > 1 && attributes.codingDependency === 'false'),
    );
  } catch (error) {
    throw new InputError(`${path} is not a DASH manifest that can be read: ${reasonOf(error)}.`);
  }
}

/** The main ones, if some have another role, such as sign language. */
export function tracksOf(all: Representation[], type: 'video' | 'audio'): Representation[] {
  const typed = all.filter(({ attributes }) =>
    (attributes.contentType ?? attributes.mimeType)?.startsWith(type),
  );
  const main = typed.filter(({ attributes }) => (attributes.role?.value ?? 'main') === 'main');
  return main.length > 0 ? main : typed;
}

function renditionOf({ attributes, segments = [], sidx }: Representation, base: URL): Rendition {
  const kbps = attributes.bandwidth / 1000;
  if (sidx) return { kbps, segments: readIndex(pathOf(sidx.resolvedUri, base), sidx.byterange) };
  const [before, last] = [segments.at(-2), segments.at(-1)];
  // A film lasts as long as its longest track, which may end a little after the last picture.
  const isOverhang =
    before &&
    !last!.byterange &&
    last!.duration < before.duration / 2 &&
    !existsSync(pathOf(last!.resolvedUri, base));
  return {
    kbps,
    segments: (isOverhang ? segments.slice(0, -1) : segments)
      .filter(({ duration }) => !(duration <= 0))
      .map(({ resolvedUri, duration, byterange }) => ({
        bytes: Number(byterange?.length ?? fileBytes(pathOf(resolvedUri, base))),
        durationMs: 1000 * duration,
      })),
  };
}

/** By period: one for each bit rate. The parser repeats each for every BaseURL, of which a local one counts. */
export function laddersOf(all: Representation[]): { periods: Representation[][]; notes: string[] } {
  const byStart = new Map<number, Representation[]>();
  for (const each of all) ensure(byStart, each.attributes.periodStart, () => []).push(each);
  const chosen = [...byStart.values()].map((period) =>
    ofOneCodec(tracksOf(period, 'video'), ({ attributes }) => familyOf(attributes.codecs)),
  );
  const isLocal = ({ attributes }: Representation): number =>
    Number(attributes.baseUrl.startsWith('file:'));
  const periods = chosen.map(({ tracks }) =>
    tracks
      .toSorted((a, b) => isLocal(b) - isLocal(a))
      .filter(
        ({ attributes }, at, sorted) =>
          sorted.findIndex((other) => other.attributes.bandwidth === attributes.bandwidth) === at,
      ),
  );
  return {
    periods: periods.filter(({ length }) => length > 0),
    notes: [...new Set(chosen.flatMap(({ note }) => note ?? []))],
  };
}

/** Periods follow each other. The longest has the ladder, and each of the others gives its nearest rates. */
export function readDash(path: string): Film {
  const base = pathToFileURL(path);
  const { periods: listed, notes } = laddersOf(readRepresentations(path));
  const periods = listed.map((period) =>
    withoutScraps(
      path,
      period.map((each) => renditionOf(each, base)),
    ),
  );
  const lengthOf = ([first]: Rendition[]): number =>
    sum(first!.segments.map(({ durationMs }) => durationMs));
  const [main = []] = periods.toSorted((a, b) => lengthOf(b) - lengthOf(a));
  const renditions = main.map(({ kbps }) => {
    const off = (other: Rendition): number => Math.abs(Math.log(other.kbps / kbps));
    return {
      kbps,
      segments: periods.flatMap(
        (period) => period.reduce((a, b) => (off(b) < off(a) ? b : a)).segments,
      ),
    };
  });
  return { renditions, notes };
}
