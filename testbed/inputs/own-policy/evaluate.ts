import { Console } from 'node:console';
import { createRequire } from 'node:module';
import { compileFunction } from 'node:vm';
import { requireTrust } from '../../system/trust.js';
import { guarded } from './guard.js';

/**
 * Runs a user's bundled CommonJS module, and gives its exports. Each call runs it afresh, so nodes
 * that share a process share no more than those that do not.
 */
export function evaluate(code: string): unknown {
  requireTrust('code of its own');
  return guarded(code, () => exportsOf(code));
}

function exportsOf(code: string): unknown {
  const module = { exports: {} };
  const run = compileFunction(code, ['module', 'exports', 'require', 'console']) as (
    ...parts: unknown[]
  ) => void;
  // What it prints must not get into a result on standard output.
  run(module, module.exports, createRequire(import.meta.url), new Console(process.stderr));
  return module.exports;
}
