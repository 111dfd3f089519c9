import { statSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { sum } from '../../../model/statistics.js';
import { MAX_RENDITIONS } from '../../../topology/catalog-schema.js';
import { formatCount, formatDuration } from '../../../topology/format.js';
import { InputError } from '../../../topology/input-error.js';
import { reasonOf } from '../../system/text.js';

export const MAX_MANIFEST_BYTES = 32e6;
/** As for a synthetic video. */
const MAX_SEGMENTS = 1_000_000;
const MAX_SEGMENT_BYTES = 1e9;
const SEGMENT_MS = { min: 1, max: 3_600_000 };
/** Segments whose times differ by more than this share are worth a warning. */
const UNEVEN_SHARE = 0.1;

export interface Rendition {
  /** Nominal. */
  kbps: number;
  segments: { bytes: number; durationMs: number }[];
}

/** One video in all its renditions, as a catalogue can hold it. Both lists begin with the highest rate. */
export interface Clip {
  segmentMs: number;
  ladderKbps: number[];
  sizesBytes: number[][];
  warnings: string[];
}

/** The file that a manifest at `base` means by `uri`. */
export function pathOf(uri: string, base: URL): string {
  try {
    return fileURLToPath(new URL(uri, base));
  } catch {
    throw new InputError(
      `${fileURLToPath(base)} names ${uri}, which is not a file on this machine.`,
    );
  }
}

export function fileBytes(path: string): number {
  try {
    const stats = statSync(path);
    if (!stats.isFile()) throw new Error('it is not a file');
    return stats.size;
  } catch (error) {
    throw new InputError(`Cannot read ${path}: ${reasonOf(error)}.`);
  }
}

export function meanKbps(segments: Rendition['segments']): number {
  const bits = 8 * sum(segments.map(({ bytes }) => bytes));
  return Math.ceil(bits / sum(segments.map(({ durationMs }) => durationMs)));
}

/** Checks that the renditions can stand in for each other, segment by segment. */
export function clipOf(path: string, renditions: Rendition[]): Clip {
  const refuse = (problem: string): never => {
    throw new InputError(`${path} ${problem}`);
  };
  const ladder = renditions.toSorted((a, b) => b.kbps - a.kbps);
  const ladderKbps = ladder.map(({ kbps }) => kbps);
  if (ladder.length === 0) refuse('has no rendition with video.');
  if (ladder.length > MAX_RENDITIONS)
    refuse(`has ${ladder.length} renditions. There may be at most ${MAX_RENDITIONS}.`);
  const counts = ladder.map(({ segments }) => segments.length);
  const count = Math.min(...counts);
  if (count === 0) refuse('has a rendition without segments.');
  if (count > MAX_SEGMENTS) refuse(`has over ${formatCount(MAX_SEGMENTS)} segments.`);
  if (!ladderKbps.every((kbps) => kbps > 0 && kbps < Infinity))
    refuse('has a rendition without a bit rate.');
  if (new Set(ladderKbps).size < ladder.length) refuse('has two renditions of the same bit rate.');
  // An encoder may leave a last scrap in some renditions and not in others.
  if (Math.max(...counts) > count + 1) {
    refuse(
      `has renditions of ${count} and of ${Math.max(...counts)} segments. Cut them all at the same times.`,
    );
  }
  const sizesBytes = ladder.map(({ segments }) =>
    segments.slice(0, count).map(({ bytes }) => bytes),
  );
  sizesBytes.forEach((sizes, rendition) => {
    const odd = sizes.findIndex((bytes) => !(bytes >= 1 && bytes <= MAX_SEGMENT_BYTES));
    if (odd >= 0)
      refuse(
        `has a segment that is not from 1 B to 1 GB: number ${odd + 1} at ${ladderKbps[rendition]!} kbit/s.`,
      );
  });
  // The last is usually short.
  const timesMs = ladder[0]!.segments
    .slice(0, Math.max(1, count - 1))
    .map(({ durationMs }) => durationMs);
  const meanMs = sum(timesMs) / timesMs.length;
  const segmentMs = Math.round(1000 * meanMs) / 1000;
  if (!(segmentMs >= SEGMENT_MS.min && segmentMs <= SEGMENT_MS.max))
    refuse('has segments that do not last from 1 ms to 1 h.');
  const isUneven = timesMs.some((ms) => Math.abs(ms / segmentMs - 1) > UNEVEN_SHARE);
  const warning = `The segments of ${path} differ in length. Each is played for their mean, ${formatDuration(segmentMs)}.`;
  return { segmentMs, ladderKbps, sizesBytes, warnings: isUneven ? [warning] : [] };
}
