// The folder in which a node keeps a real cache. Whoever starts the node names it, and removes it.
import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  openSync,
  readFileSync,
  readdirSync,
  readlinkSync,
} from 'node:fs';
import { rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';

export const FOLDER_VARIABLE = 'STREAMBED_OWN_FOLDER';
const MARK = '.mark';

/** In a container nobody names one, and it goes with the container. */
export function makeOwnFolder(): string {
  const folder = process.env[FOLDER_VARIABLE];
  if (folder === undefined) return mkdtempSync(join(tmpdir(), 'streambed-'));
  mkdirSync(folder);
  return folder;
}

/** A file for a program to inherit as its descriptor 3. nginx wipes its environment, but keeps that. */
export function openMark(folder: string): number {
  return openSync(join(folder, MARK), 'a');
}

function descendsFromOwner(pid: string, folder: string): boolean {
  try {
    const variables = readFileSync(`/proc/${pid}/environ`, 'utf8').split('\0');
    return (
      variables.includes(`${FOLDER_VARIABLE}=${folder}`) ||
      readlinkSync(`/proc/${pid}/fd/3`).endsWith(join(basename(folder), MARK))
    );
  } catch {
    return false;
  }
}

/** A daemon leaves its process group. On Linux it is found by what it has inherited. */
function killDaemons(folder: string): void {
  for (const pid of existsSync('/proc') ? readdirSync('/proc') : []) {
    try {
      if (/^\d+$/.test(pid) && descendsFromOwner(pid, folder)) process.kill(Number(pid), 'SIGKILL');
    } catch {
      // It has ended already.
    }
  }
}

/** For a node that has ended. Most have made no folder. */
export async function removeOwnFolder(folder: string): Promise<void> {
  if (!existsSync(folder)) return;
  killDaemons(folder);
  // A process that has just been killed may still finish making a file.
  await rm(folder, { recursive: true, force: true, maxRetries: 5 }).catch(() => undefined);
}
