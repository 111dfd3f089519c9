import type { RunSpec } from '../../topology/scenario.js';

function lighterLoads(run: RunSpec): string {
  return `${run.payload === 'real' ? 'run.payload=sized, ' : ''}a lower run.speed`;
}

/** What would take load off the machine, as a sentence. */
export function overloadRemedy(run: RunSpec): string {
  return `Try ${lighterLoads(run)}, fewer viewers or a quieter machine.`;
}

/** For a node that is slow by itself, which other programs have no part in. */
export function ownWorkRemedy(run: RunSpec): string {
  return `Make its policy faster, or try ${lighterLoads(run)} or --engine sim.`;
}
