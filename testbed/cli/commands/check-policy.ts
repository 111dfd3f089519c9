import type { Command } from 'commander';
import { EXIT } from '../exit.js';

async function checkPolicyCommand(file: string): Promise<void> {
  const { checkPolicy } = await import('../../../model/object-cache/conformance.js');
  const { ownPolicy } = await import('../../../model/object-cache/own-policy.js');
  const { bundlePolicy } = await import('../../inputs/own-policy/bundle.js');
  const { evaluate } = await import('../../inputs/own-policy/evaluate.js');
  const code = await bundlePolicy(file);
  const { name, create } = ownPolicy(file, () => evaluate(code));
  const faults = checkPolicy(create, name);
  console.log(faults.length === 0 ? `The policy ${name} conforms.` : faults.join('\n'));
  process.exitCode = faults.length === 0 ? EXIT.done : EXIT.failed;
}

export function register(program: Command): void {
  program
    .command('check-policy')
    .description('try your own policy on awkward workloads')
    .argument('<file>', 'a .ts or .js file')
    .action(checkPolicyCommand);
}
