import { accessSync, constants } from 'node:fs';
import { resolve } from 'node:path';
import type { BuildFailure, Message } from 'esbuild';
import { ObjectCache, PolicyError } from '../../../model/object-cache/object-cache.js';
import { ownPolicy, policyName } from '../../../model/object-cache/own-policy.js';
import { InputError } from '../../../topology/input-error.js';
import { reasonOf } from '../../system/text.js';
import { evaluate } from './evaluate.js';
import { labelled } from './guard.js';

export const TRIAL_CAPACITY_BYTES = 1e6;

function describe({ location, text }: Message): string {
  return location ? `${location.file}:${location.line}: ${text}` : text;
}

async function compile(path: string, noun: string): Promise<string> {
  const { build } = await import('esbuild');
  try {
    const { outputFiles } = await build({
      entryPoints: [resolve(path)],
      bundle: true,
      format: 'cjs',
      platform: 'node',
      target: 'node20',
      write: false,
      logLevel: 'silent',
    });
    return outputFiles[0]!.text;
  } catch (error) {
    const { errors } = error as Partial<BuildFailure>;
    if (!errors) throw error;
    throw new InputError(`The ${noun} does not compile. ${errors.map(describe).join('\n')}`);
  }
}

/**
 * A user's module with all that it imports, as one script that any node can run without the file.
 * Throws `InputError` unless it compiles, and passes `trial`.
 */
export async function bundleModule(
  path: string,
  noun: string,
  trial: (code: string) => unknown,
): Promise<string> {
  try {
    accessSync(path, constants.R_OK);
  } catch (error) {
    throw new InputError(`Cannot read ${path}: ${reasonOf(error)}.`);
  }
  const code = labelled(await compile(path, noun), policyName(path));
  try {
    trial(code);
  } catch (error) {
    throw error instanceof PolicyError ? new InputError(error.message) : error;
  }
  return code;
}

export function bundlePolicy(path: string): Promise<string> {
  return bundleModule(
    path,
    'policy',
    (code) =>
      new ObjectCache(
        ownPolicy(path, () => evaluate(code)),
        TRIAL_CAPACITY_BYTES,
      ),
  );
}
