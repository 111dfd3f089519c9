import type { Command } from 'commander';
import { ask } from '../../control/held/control-socket.js';
import { chooseRun, type HeldRun } from '../../control/held/registry.js';
import { isInForce, type Result } from '../../results/result.js';
import { resultText } from '../../results/run-folder.js';
import { table } from '../../system/table.js';
import { takingHeldRun, type HeldOptions } from '../held-options.js';
import { addressLines } from '../progress-line.js';
import { summarise } from '../summary.js';

function stateOf(node: string, { faults, measuredMs }: Result): string {
  const kinds = faults
    .filter((fault) => fault.target === node && isInForce(fault, measuredMs))
    .map(({ kind }) => kind);
  return kinds.includes('kill') ? 'dead' : kinds.includes('pause') ? 'paused' : 'running';
}

function nodeTable(result: Result): string {
  const rows = Object.entries(result.nodes).map(([name, { role, pid, container, restarts }]) => [
    name,
    role,
    stateOf(name, result),
    container?.slice(0, 12) ?? String(pid),
    String(restarts),
  ]);
  return table([['node', 'role', 'state', 'process', 'restarts'], ...rows], 3);
}

function describe(held: HeldRun, result: Result): string {
  const addresses = addressLines(held).join('\n');
  return [nodeTable(result), summarise(result), addresses].join('\n\n').trimEnd();
}

export function register(program: Command): void {
  takingHeldRun(program.command('status'))
    .description('show the nodes, faults and figures of the topology that is up')
    .option('--json', 'print the figures so far, in the form of result.json')
    .action(async (options: HeldOptions) => {
      const held = chooseRun(options.run);
      const result = await ask(held, 'status', null);
      if (options.json) process.stdout.write(resultText(result));
      else console.log(describe(held, result));
    });
}
