// What a run has measured so far, kept on disk in case its command is killed.
import { existsSync, readFileSync, rmSync, statSync } from 'node:fs';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { InputError } from '../../topology/input-error.js';
import { messageOf } from '../system/run-error.js';
import { RequestsCsv } from './requests-csv.js';
import { resultShape } from './result-shape.js';
import type { RequestRow, Result } from './result.js';
import { resultText, writeWhole } from './run-folder.js';

const FILE = 'checkpoint.json';
const SHORTEST_GAP_MS = 2000;
/** Checkpoints grow with the run, so they are spaced to take at most this share of a core. */
const CPU_SHARE = 0.01;
/** Another machine's process cannot be looked for. It counts as gone after this much silence. */
const GONE_AFTER_MS = 60_000;

export interface Checkpoint {
  result: Result;
  /** The result covers this much of requests.csv, and then `rows`. */
  csvBytes: number;
  rows: RequestRow[];
}

interface StoredCheckpoint extends Checkpoint {
  host: string;
  pid: number;
}

export class Checkpoints {
  private dueMs = performance.now() + SHORTEST_GAP_MS;
  private costMs = 0;

  constructor(private readonly folder: string) {}

  /** `take` is told what the last one cost, and may decline for now. A failure only ends checkpoints. */
  saveIfDue(take: (costMs: number) => Checkpoint | undefined): void {
    if (performance.now() < this.dueMs) return;
    const [startMs, usage] = [performance.now(), process.cpuUsage()];
    try {
      const checkpoint = take(this.costMs);
      if (!checkpoint) return;
      const stored: StoredCheckpoint = { host: hostname(), pid: process.pid, ...checkpoint };
      writeWhole(this.folder, FILE, JSON.stringify(stored));
      const { user, system } = process.cpuUsage(usage);
      // The CPU time is all threads', and the elapsed time includes waits for a core.
      this.costMs = Math.min((user + system) / 1000, performance.now() - startMs);
      this.dueMs = performance.now() + Math.max(SHORTEST_GAP_MS, this.costMs / CPU_SHARE);
    } catch (error) {
      this.dueMs = Infinity;
      console.error(`${messageOf(error)} The run goes on, without checkpoints.`);
    }
  }

  remove(): void {
    rmSync(join(this.folder, FILE), { force: true });
  }
}

function isRunning(pid: number): boolean {
  try {
    process.kill(pid, 0);
    // A killed process that nothing has reaped still takes signals.
    return process.platform !== 'linux' || !readFileSync(`/proc/${pid}/stat`).includes(') Z ');
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'EPERM';
  }
}

function readCheckpoint(path: string): StoredCheckpoint {
  try {
    const stored = JSON.parse(readFileSync(path, 'utf8')) as StoredCheckpoint;
    resultShape.parse(stored.result);
    if (Array.isArray(stored.rows) && Number.isInteger(stored.csvBytes)) return stored;
  } catch {
    // Told below.
  }
  throw new InputError(`${path} is damaged, so the run cannot be recovered.`);
}

/**
 * For a folder with no result.json: the result at its last checkpoint, if it has one. Unless the
 * run is still going, the folder becomes that of a run that was interrupted then.
 */
export function recoverRun(folder: string): { result: Result; isGoing: boolean } | undefined {
  const path = join(folder, FILE);
  if (existsSync(join(folder, 'result.json')) || !existsSync(path)) return undefined;
  const { host, pid, result, csvBytes, rows } = readCheckpoint(path);
  const isGoing =
    host === hostname() ? isRunning(pid) : Date.now() - statSync(path).mtimeMs < GONE_AFTER_MS;
  if (isGoing) return { result, isGoing };
  const csv = new RequestsCsv(join(folder, 'requests.csv'), csvBytes);
  for (const row of rows) csv.add(row);
  csv.close();
  writeWhole(folder, 'result.json', resultText(result));
  rmSync(path);
  return { result, isGoing };
}
