// The film that real players play in the benchmarks. It needs ffmpeg on the PATH.
import { execFileSync } from 'node:child_process';
import { mkdirSync } from 'node:fs';
import { dirname } from 'node:path';

export const FILM_S = 90;
export const SEGMENT_S = 2;
const FRAMES_PER_S = 15;

export interface Packing {
  /** Filters of ffmpeg's that make further inputs. */
  sources?: string[];
  options: string[];
  /** Its folder is made. */
  path: string;
}

/** The picture is tiny and padded to each rate, so that decoding takes no time from the emulation. */
export function encodeClip(ladderKbps: number[], { sources = [], options, path }: Packing): void {
  const inputs = [`testsrc2=s=96x54:r=${FRAMES_PER_S}:d=${FILM_S}`, ...sources];
  const renditions = ladderKbps.flatMap((kbps, index) => [
    ...['-map', '0:v'],
    ...['b', 'maxrate', 'bufsize'].flatMap((key) => [`-${key}:v:${index}`, `${kbps}k`]),
  ]);
  const coding = `-c:v libx264 -preset ultrafast -nal-hrd cbr -pix_fmt yuv420p -g ${FRAMES_PER_S * SEGMENT_S} -sc_threshold 0`;
  mkdirSync(dirname(path));
  execFileSync('ffmpeg', [
    ...['-v', 'error', '-nostdin'],
    ...inputs.flatMap((input) => ['-f', 'lavfi', '-i', input]),
    ...[...renditions, ...coding.split(' '), ...options, path],
  ]);
}
