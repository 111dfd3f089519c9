// Tells a link trace's format from its content, and finds the traces in a folder.
import { readdirSync, statSync } from 'node:fs';
import { join, parse } from 'node:path';
import { ensure } from '../../../model/collections.js';
import { isRateTrace } from '../../../model/links/link-trace.js';
import { rateTraceOf } from '../../../model/links/rate-trace.js';
import { formatBytes } from '../../../topology/format.js';
import { InputError } from '../../../topology/input-error.js';
import type { Direction, LinkTraces, TraceSetting } from '../../../topology/scenario.js';
import { isFolder } from '../../system/paths.js';
import { readText, reasonOf } from '../../system/text.js';
import { parseMahimahi } from './mahimahi.js';
import { isRateTable, parseRateTable } from './rate-table.js';
import { parseSabreNetwork } from './sabre.js';

/** For a file or a folder: about an hour of Mahimahi's at 25 Mbit/s. Every node gets a copy. */
const MAX_TRACE_BYTES = 64_000_000;
const MAX_FOLDER_TRACES = 10_000;
const MAX_WARNINGS = 3;
const NOT_A_TRACE = /^(\.|readme|licen[cs]e|copying|thumbs\.db$|desktop\.ini$)|\.(md|py|sh)$/i;

function parseLinkTrace(
  { path, reading: said }: TraceSetting,
  direction: Direction,
): TraceSetting & { warning?: string } {
  const text = readText(path, MAX_TRACE_BYTES);
  const isJson = /^\s*[[{]/.test(text);
  if (isJson && said)
    throw new InputError(`${path} is JSON, which has its own columns and units. Name none.`);
  if (!isJson && !said && !isRateTable(text)) {
    return { path, trace: parseMahimahi(text, path), format: "Mahimahi's" };
  }
  const { intervals, ...reading } = isJson
    ? parseSabreNetwork(text, path)
    : parseRateTable(text, path, said ?? {}, direction);
  const trace = rateTraceOf(intervals);
  const bytes = trace.carriedBytes.at(-1)!;
  if (bytes >= 1 && bytes < Infinity) return { path, trace, ...reading };
  throw new InputError(`${path} carries nothing. It needs some time at a throughput above 0.`);
}

/** In the order of their names, so that a seed draws the same ones on every machine. */
function tracesIn(folder: string): string[] {
  let paths: string[];
  let bytes = 0;
  try {
    paths = readdirSync(folder)
      .filter((name) => !NOT_A_TRACE.test(name))
      .sort()
      .map((name) => join(folder, name))
      .filter((path) => statSync(path).isFile());
    for (const path of paths) bytes += statSync(path).size;
  } catch (error) {
    throw new InputError(`Cannot read the traces in ${folder}: ${reasonOf(error)}.`);
  }
  if (paths.length === 0) {
    throw new InputError(`${folder} holds no trace. Folders within it are not searched.`);
  }
  if (paths.length <= MAX_FOLDER_TRACES && bytes <= MAX_TRACE_BYTES) return paths;
  throw new InputError(
    `${folder} has ${paths.length} traces of ${formatBytes(bytes)}, and the limits are ${MAX_FOLDER_TRACES} and ${formatBytes(MAX_TRACE_BYTES)}. Make a folder with a sample of them.`,
  );
}

const unzippedName = (path: string): string => path.replace(/\.gz$/i, '');
const stemOf = (path: string): string => parse(unzippedName(path)).name;

/** Mahimahi's come in pairs, such as `lte.down` and `lte.up`. */
function pathsFor(setting: TraceSetting | undefined, direction: Direction): string[] {
  if (!setting) return [];
  if (!isFolder(setting.path)) return [setting.path];
  const other = direction === 'down' ? '.up' : '.down';
  return tracesIn(setting.path).filter((path) => !unzippedName(path).endsWith(other));
}

/** Reads each file once. */
export class LinkTraceFiles {
  private readonly files = new Map<string, ReturnType<typeof parseLinkTrace>>();

  read({ path, reading }: TraceSetting, direction: Direction): TraceSetting {
    const keyFor = (way: Direction): string => JSON.stringify([path, reading, way]);
    const other = this.files.get(keyFor(direction === 'up' ? 'down' : 'up'));
    // Only a table with a header can have a column for each direction.
    const { trace, format, column } = ensure(this.files, keyFor(direction), () =>
      other && other.column === undefined ? other : parseLinkTrace({ path, reading }, direction),
    );
    return { path, trace, format, column };
  }

  /** What a last mile may draw. A trace for the way up goes with the one of the same name. */
  readChoices({ down, up }: LinkTraces): LinkTraces[] {
    const [downs, ups] = [pathsFor(down, 'down'), pathsFor(up, 'up')];
    if (down && downs.length === 0) throw new InputError(`${down.path} holds only .up traces.`);
    if (up && !down && ups.length === 0)
      throw new InputError(`${up.path} holds only .down traces.`);
    if (!down) return ups.map((path) => ({ up: this.read({ ...up!, path }, 'up') }));
    const isBoth = up?.path === down.path;
    const isPaired = up !== undefined && isFolder(up.path);
    const byName = new Map(ups.map((path) => [stemOf(path), path]));
    return downs.map((path) => {
      const own = this.read({ ...down, path }, 'down');
      // A table measures downloads, and says nothing of the way up.
      if (
        isBoth &&
        !unzippedName(path).endsWith('.down') &&
        up.reading?.column === down.reading?.column
      )
        return isRateTrace(own.trace) ? { down: own } : { down: own, up: own };
      const upPath = isPaired ? byName.get(stemOf(path)) : ups[0];
      if (isPaired && !isBoth && upPath === undefined) {
        throw new InputError(`${up.path} has no trace for the way up that is named like ${path}.`);
      }
      return {
        down: own,
        up: upPath === undefined ? undefined : this.read({ ...up!, path: upPath }, 'up'),
      };
    });
  }

  warnings(): string[] {
    const all = [...new Set([...this.files.values()].flatMap(({ warning }) => warning ?? []))];
    const more = all.length - MAX_WARNINGS;
    return more > 0
      ? [...all.slice(0, MAX_WARNINGS), `So it is with ${more} more link traces.`]
      : all;
  }
}
