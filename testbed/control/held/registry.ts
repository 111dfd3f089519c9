// Which topologies this user holds up: a file for each, in a folder that only they can read.
import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { InputError } from '../../../topology/input-error.js';
import type { EngineName } from '../../../topology/scenario.js';
import { readNotes } from '../../system/notes.js';
import { cacheFolder } from '../../system/paths.js';

export interface HeldRun {
  id: string;
  name: string;
  engine: EngineName;
  /** The process that holds it. */
  pid: number;
  socketPath: string;
  runFolder: string;
  /** If it goes down by itself sooner than usual: after how much real time. */
  holdsForMs?: number;
  gatewayUrls?: Record<string, string>;
  /** Where `up` was typed. */
  workingFolder: string;
  dashboardUrl?: string;
}

function registryFolder(): string {
  const folder = join(cacheFolder(), 'held');
  mkdirSync(folder, { recursive: true, mode: 0o700 });
  return folder;
}

export function register(run: HeldRun): void {
  writeFileSync(join(registryFolder(), `${run.id}.json`), JSON.stringify(run), { mode: 0o600 });
}

export function unregister(run: HeldRun): void {
  rmSync(join(registryFolder(), `${run.id}.json`), { force: true });
  rmSync(dirname(run.socketPath), { recursive: true, force: true });
}

export function heldRuns(): HeldRun[] {
  return readNotes<HeldRun>(registryFolder());
}

/** The run with that id, name or folder. Without one: the only run, or the only one begun here. */
export function chooseRun(choice?: string): HeldRun {
  const all = heldRuns();
  if (all.length === 0)
    throw new InputError('No topology is up. Start one with: streambed up demo');
  const matches = all.filter(({ id, name, runFolder, workingFolder }) =>
    choice === undefined
      ? all.length === 1 || workingFolder === resolve()
      : [id, name, basename(runFolder)].includes(choice) || runFolder === resolve(choice),
  );
  if (matches.length === 1) return matches[0]!;
  const list = all.map(({ id, runFolder }) => `\n  ${id}  ${runFolder}`).join('');
  throw new InputError(`Say which topology with --run ID. These are up:${list}`);
}
