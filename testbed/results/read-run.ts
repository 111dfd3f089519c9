// Reads a run's folder back, trusting nothing about what has happened to it since.
import { createReadStream, existsSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { formatCount } from '../../topology/format.js';
import { InputError } from '../../topology/input-error.js';
import { readText, reasonOf } from '../system/text.js';
import { measuredKeys } from './figure-table.js';
import { resultShape } from './result-shape.js';
import { RESULT_FORMAT_VERSION, type RequestRow, type Result } from './result.js';

const MAX_RESULT_BYTES = 256e6;
const MAX_ROW_LENGTH = 65_536;

function whyNoResult(folder: string): string {
  if (!existsSync(folder)) return `There is no folder ${folder}.`;
  if (!statSync(folder).isDirectory()) return `${folder} is a file. Name the run's folder.`;
  if (existsSync(join(folder, 'scenario.yaml')) && existsSync(join(folder, 'logs'))) {
    return (
      `${folder} has no result.json: its run is still going, or was killed before it could ` +
      `write one. To repeat it: streambed run ${join(folder, 'scenario.yaml')}`
    );
  }
  return `${folder} is not a run's folder: it has no result.json.`;
}

function parseJson(path: string): unknown {
  const text = readText(path, MAX_RESULT_BYTES);
  try {
    return JSON.parse(text);
  } catch {
    const cause = text.trim() === '' ? 'it is empty' : 'it is cut short, or is not JSON';
    throw new InputError(`${path} is damaged: ${cause}.`);
  }
}

/** Throws `InputError` for a folder that is missing, damaged, or of a newer format. */
export function readResult(folder: string): Result {
  const path = join(folder, 'result.json');
  if (!existsSync(path)) throw new InputError(whyNoResult(folder));
  const data = parseJson(path);
  const version = resultShape.pick({ formatVersion: true }).safeParse(data).data?.formatVersion;
  if (version === undefined) {
    throw new InputError(`${path} is not a result of Streambed's: it has no formatVersion.`);
  }
  if (version !== RESULT_FORMAT_VERSION) {
    throw new InputError(
      `${path} has format ${version}, and this Streambed reads format ${RESULT_FORMAT_VERSION}. ` +
        `Use the version that wrote it${version > RESULT_FORMAT_VERSION ? ', or a newer one' : ''}.`,
    );
  }
  const issue = resultShape.safeParse(data).error?.issues[0];
  if (issue) {
    const key = JSON.stringify(issue.path.join('.'));
    throw new InputError(`${path} is damaged at ${key}: ${issue.message}.`);
  }
  return data as Result;
}

/** A chunk's lines at a time, since a promise for each line would take most of the time. */
async function* linesOf(path: string): AsyncGenerator<string[]> {
  let rest = '';
  try {
    for await (const chunk of createReadStream(path, 'utf8') as AsyncIterable<string>) {
      const lines = (rest + chunk).split('\n');
      rest = lines.pop()!;
      if (rest.length > MAX_ROW_LENGTH) throw new Error('a line is too long to be a row');
      yield lines;
    }
  } catch (error) {
    throw new InputError(`Cannot read ${path}: ${reasonOf(error)}.`);
  }
  yield [rest];
}

/** A file's name may be quoted, and a spreadsheet may have put quotes around any field. */
function fieldsOf(line: string): string[] {
  if (!line.includes('"')) return line.trim().split(',');
  return [...line.trim().matchAll(/(?:^|,)(?:"((?:[^"]|"")*)"|([^,]*))/g)].map(
    ([, quoted, plain]) => quoted?.replaceAll('""', '"') ?? plain!,
  );
}

/** Older run folders lack some of these. */
function laterColumns(): (keyof RequestRow)[] {
  return ['playedMs', 'segments', 'qoeSum', ...measuredKeys()] as (keyof RequestRow)[];
}

function rowOf(
  columns: Map<string, number>,
  later: (keyof RequestRow)[],
  fields: string[],
): RequestRow {
  const text = (name: keyof RequestRow): string => {
    const index = columns.get(name);
    if (index === undefined) {
      throw new Error(
        `the header has no column "${name}". It must be UTF-8, with commas, as the run wrote it`,
      );
    }
    return fields[index]!;
  };
  const word = (name: keyof RequestRow): string => {
    if (text(name) === '') throw new Error(`${name} is empty`);
    if (text(name).includes('\uFFFD')) throw new Error(`${name} is not UTF-8 text`);
    return text(name);
  };
  const number = (name: keyof RequestRow): number => {
    const value = Number(text(name) || NaN);
    if (!Number.isFinite(value)) throw new Error(`${name} is not a number`);
    return value;
  };
  const figure = (name: keyof RequestRow): number | null => (text(name) ? number(name) : null);
  if (fields.length !== columns.size) {
    throw new Error(`the row has ${fields.length} fields, and the header ${columns.size}`);
  }
  const outcome = text('outcome');
  if (outcome !== 'started' && outcome !== 'failed') {
    throw new Error('outcome is neither "started" nor "failed"');
  }
  return {
    id: word('id'),
    community: word('community'),
    video: number('video'),
    version: number('version'),
    arrivalMs: number('arrivalMs'),
    prefixFrom: word('prefixFrom'),
    startupMs: figure('startupMs'),
    stalls: figure('stalls'),
    stallMs: figure('stallMs'),
    outcome,
    bytes: number('bytes'),
    hitBytes: number('hitBytes'),
    retries: figure('retries'),
    ...Object.fromEntries(
      later.filter((name) => columns.has(name)).map((name) => [name, figure(name)]),
    ),
    ...Object.fromEntries(
      (['access', 'file', 'player', 'endedBy'] as const)
        .filter((name) => columns.has(name) && text(name) !== '')
        .map((name) => [name, text(name)]),
    ),
  };
}

/** Streams requests.csv. Throws `InputError` at a damaged row, and at the end if rows are missing. */
export async function* readRequests(folder: string): AsyncIterable<RequestRow> {
  const expected = readResult(folder).totals.requests;
  const path = join(folder, 'requests.csv');
  let columns: Map<string, number> | undefined;
  const later = laterColumns();
  let lineNumber = 0;
  let rows = 0;
  const parse = (header: Map<string, number>, line: string): RequestRow => {
    try {
      return rowOf(header, later, fieldsOf(line));
    } catch (error) {
      throw new InputError(`${path}:${lineNumber}: This file is damaged: ${reasonOf(error)}.`);
    }
  };
  for await (const lines of linesOf(path)) {
    for (const line of lines) {
      lineNumber++;
      if (line.trim() === '') continue;
      if (columns) {
        rows++;
        yield parse(columns, line);
      } else columns = new Map(fieldsOf(line).map((name, index) => [name, index]));
    }
  }
  if (rows !== expected) {
    throw new InputError(
      `${path} is damaged: it has ${formatCount(rows)} rows, and result.json counts ` +
        `${formatCount(expected)} requests.`,
    );
  }
}
