// Reads all of a log, with its clients.
import { InputError } from '../../../topology/input-error.js';
import type { TraceSettings } from '../../../topology/trace-field.js';
import { printable } from '../../system/table.js';
import { STANDARD_INPUT } from './byte-stream.js';
import { CommunityTrace } from './community-trace.js';
import { hasSizes, type Caller, type TraceSummary } from './intake.js';
import { readTrace } from './read-trace.js';
import { RequestList } from './request-list.js';
import { warningsOf } from './warnings.js';

export interface Reading {
  trace: CommunityTrace;
  summary: TraceSummary;
}

/** A log of several nodes is read again, without the requests that they made of each other. */
export async function readForViewers(
  paths: string[],
  settings: TraceSettings,
  caller: Caller,
  signal?: AbortSignal,
): Promise<Reading> {
  let list = new RequestList(settings, caller);
  let summary = await readTrace(paths, settings, list, signal);
  if (summary.nodes && list.namesSenders) {
    if (paths.includes(STANDARD_INPUT))
      throw new InputError(
        'It has the rows of several nodes. Name its file, or choose one with --node.',
      );
    list = Object.assign(new RequestList(settings, caller), { innerNodes: list.nodes });
    summary = { ...(await readTrace(paths, settings, list, signal)), nodes: undefined };
  }
  return { trace: new CommunityTrace(settings, list, hasSizes(summary)), summary };
}

export function warningsOn({ trace, summary }: Reading, caller: Caller): string[] {
  return [
    ...warningsOf(summary, caller),
    ...trace.notes.map((note) => printable(`${summary.file}: ${note}`)),
  ];
}
