import { join } from 'node:path';
import { InputError } from '../../../topology/input-error.js';
import { readRequests } from '../../results/read-run.js';
import type { RequestRow } from '../../results/result.js';

/** A request as each of two runs saw it. One of them may not have had it. */
export interface Pair {
  a?: RequestRow;
  b?: RequestRow;
}

/** The rows that arrived together, whose order among themselves depends on the engine. */
async function* instantsOf(folder: string): AsyncGenerator<RequestRow[], undefined> {
  let instant: RequestRow[] = [];
  for await (const row of readRequests(folder)) {
    const atMs = instant[0]?.arrivalMs ?? row.arrivalMs;
    if (row.arrivalMs < atMs) {
      throw new InputError(`${join(folder, 'requests.csv')} is no longer sorted by arrivalMs.`);
    }
    if (row.arrivalMs > atMs) {
      yield instant;
      instant = [];
    }
    instant.push(row);
  }
  if (instant.length > 0) yield instant;
  return undefined;
}

function pairWithin(instantA: RequestRow[], instantB: RequestRow[]): Pair[] {
  // Not by version, which an adaptive viewer chooses anew in each run.
  const keyOf = ({ id, video }: RequestRow): string => `${id} ${video}`;
  const pairs = new Map<string, Pair>(instantA.map((a) => [keyOf(a), { a }]));
  for (const b of instantB) pairs.set(keyOf(b), { a: pairs.get(keyOf(b))?.a, b });
  return [...pairs.values()];
}

/**
 * Every request of two runs, in order of arrival and in bounded memory. Two rows are one request if
 * they have the same id, video and time, as equal seeds give unless a setting changed the workload.
 */
export async function* pairRequests(folderA: string, folderB: string): AsyncGenerator<Pair> {
  const [instantsA, instantsB] = [instantsOf(folderA), instantsOf(folderB)];
  let nextA = (await instantsA.next()).value;
  let nextB = (await instantsB.next()).value;
  while (nextA ?? nextB) {
    const atMsA = nextA?.[0]?.arrivalMs ?? Infinity;
    const atMsB = nextB?.[0]?.arrivalMs ?? Infinity;
    yield* pairWithin(atMsA <= atMsB ? nextA! : [], atMsB <= atMsA ? nextB! : []);
    if (atMsA <= atMsB) nextA = (await instantsA.next()).value;
    if (atMsB <= atMsA) nextB = (await instantsB.next()).value;
  }
}
