import type { RunSpec } from '../../topology/scenario.js';

/** What would take load off the machine, as a sentence. */
export function overloadRemedy(run: RunSpec): string {
  const sized = run.payload === 'real' ? 'run.payload=sized, ' : '';
  return `Try ${sized}a lower run.speed, fewer viewers or a quieter machine.`;
}
