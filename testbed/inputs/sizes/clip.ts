import { statSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { MAX_RENDITIONS } from '../../../model/catalog.js';
import { sum } from '../../../model/statistics.js';
import { formatCount } from '../../../topology/format.js';
import { InputError } from '../../../topology/input-error.js';
import { printable } from '../../system/table.js';
import { reasonOf } from '../../system/text.js';

export const MAX_MANIFEST_BYTES = 32e6;
/** As for a synthetic video. */
const MAX_SEGMENTS = 1_000_000;
const MAX_SEGMENT_BYTES = 1e9;
const SEGMENT_MS = { min: 1, max: 3_600_000 };
/** Manifests round their times. */
const ROUNDING_MS = 1;

export interface Rendition {
  /** Nominal. */
  kbps: number;
  segments: { bytes: number; durationMs: number }[];
}

/** As a manifest has it. A note follows the manifest's name. */
export interface Film {
  renditions: Rendition[];
  notes: string[];
}

/** One video in all its renditions, as a catalogue can hold it. Both lists begin with the highest rate. */
export interface Clip {
  segmentMs: number;
  ladderKbps: number[];
  sizesBytes: number[][];
  /** When each segment begins, and then when the last ends. Absent if all last `segmentMs`. */
  startsMs?: Float64Array;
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

/** An encoder may leave a last scrap in some renditions and not in others. */
export function withoutScraps(path: string, renditions: Rendition[]): Rendition[] {
  const counts = renditions.map(({ segments }) => segments.length);
  const [least, most] = [Math.min(...counts), Math.max(...counts)];
  if (least === 0) throw new InputError(`${path} has a rendition without segments.`);
  if (most > least + 1)
    throw new InputError(
      `${path} has renditions of ${least} and of ${most} segments. Cut them all at the same times.`,
    );
  return renditions.map(({ kbps, segments }) => ({ kbps, segments: segments.slice(0, least) }));
}

/** Checks that the renditions can stand in for each other, segment by segment. */
export function clipOf(path: string, { renditions, notes }: Film): Clip {
  const refuse = (problem: string): never => {
    throw new InputError(`${path} ${problem}`);
  };
  const ladder = withoutScraps(path, renditions).sort((a, b) => b.kbps - a.kbps);
  const ladderKbps = ladder.map(({ kbps }) => kbps);
  if (ladder.length === 0) refuse('has no rendition with video.');
  if (ladder.length > MAX_RENDITIONS)
    refuse(`has ${ladder.length} renditions. There may be at most ${MAX_RENDITIONS}.`);
  const count = ladder[0]!.segments.length;
  if (count > MAX_SEGMENTS) refuse(`has over ${formatCount(MAX_SEGMENTS)} segments.`);
  if (!ladderKbps.every((kbps) => kbps > 0 && kbps < Infinity))
    refuse('has a rendition without a bit rate.');
  if (new Set(ladderKbps).size < ladder.length) refuse('has two renditions of the same bit rate.');
  const sizesBytes = ladder.map(({ segments }) => segments.map(({ bytes }) => bytes));
  sizesBytes.forEach((sizes, rendition) => {
    const odd = sizes.findIndex((bytes) => !(bytes >= 1 && bytes <= MAX_SEGMENT_BYTES));
    if (odd >= 0)
      refuse(
        `has a segment that is not from 1 B to 1 GB: number ${odd + 1} at ${ladderKbps[rendition]!} kbit/s.`,
      );
  });
  const timesMs = ladder[0]!.segments.map(({ durationMs }) => durationMs);
  // The last is usually short.
  const usualMs = timesMs.slice(0, Math.max(1, count - 1));
  const segmentMs = Math.round((1000 * sum(usualMs)) / usualMs.length) / 1000;
  if (!(segmentMs >= SEGMENT_MS.min && timesMs.every((ms) => ms >= 0 && ms <= SEGMENT_MS.max)))
    refuse('has segments that do not last from 1 ms to 1 h.');
  const isEven = timesMs.every((ms) => Math.abs(ms - segmentMs) < ROUNDING_MS);
  let endMs = 0;
  const startsMs = isEven ? undefined : Float64Array.from([0, ...timesMs], (ms) => (endMs += ms));
  return {
    segmentMs,
    ladderKbps,
    sizesBytes,
    startsMs,
    warnings: notes.map((note) => printable(`${path} ${note}`)),
  };
}
