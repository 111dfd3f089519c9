// Writing to a disk that may be full or read-only.
import { existsSync, mkdirSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { RunError } from './run-error.js';
import { reasonOf } from './text.js';

/** Runs `write`, and turns its failure into a `RunError` that names the file and the cause. */
export function writing<Value>(path: string, write: () => Value): Value {
  try {
    return write();
  } catch (cause) {
    throw new RunError(`Cannot write ${path}: ${reasonOf(cause)}.`, { cause });
  }
}

/**
 * Makes a folder with those above it, and says whether it is new. Node's own recursion reports a
 * read-only or a full disk as a missing file.
 */
export function makeFolder(path: string): boolean {
  const parent = dirname(resolve(path));
  if (!existsSync(parent)) makeFolder(parent);
  try {
    mkdirSync(path);
    return true;
  } catch (error) {
    if (existsSync(`${path}/.`)) return false;
    throw error;
  }
}
