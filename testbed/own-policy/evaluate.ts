import { createRequire } from 'node:module';
import { compileFunction } from 'node:vm';

/**
 * Runs a user's bundled CommonJS module, and gives its exports. Each call runs it afresh, so nodes
 * that share a process share no more than those that do not.
 */
export function evaluate(code: string): unknown {
  const module = { exports: {} };
  const run = compileFunction(code, ['module', 'exports', 'require']) as (
    ...parts: unknown[]
  ) => void;
  run(module, module.exports, createRequire(import.meta.url));
  return module.exports;
}
