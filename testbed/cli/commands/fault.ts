import type { Command } from 'commander';
import { describeTarget, type FaultWindow } from '../../../topology/fault-schedule.js';
import type { FaultEffect } from '../../../topology/faults.js';
import { formatDuration } from '../../../topology/format.js';
import { ask } from '../../control/held/control-socket.js';
import { chooseRun } from '../../control/held/registry.js';
import { takingHeldRun, type HeldOptions } from '../held-options.js';

/** The options carry the names of a scenario's keys, and the same schema checks them. */
const FORMS: Record<FaultEffect['kind'], (command: Command) => Command> = {
  kill: (command) => lasting(command).description('kill a node, or the broker').argument('<node>'),
  pause: (command) => lasting(command).description('freeze a node').argument('<node>'),
  flush: (command) => command.description("empty a node's cache").argument('<node>'),
  error: (command) =>
    onRequests(command)
      .description('make a server answer with an error')
      .option('--status <N>', 'from 400 to 599 (default: 503)', Number),
  refuse: (command) =>
    lasting(command).description('make a server refuse connections').argument('<node>'),
  hang: (command) => onRequests(command).description('make a server leave requests unanswered'),
  slow: (command) =>
    onRequests(command)
      .description("make a server's responses take more work")
      .requiredOption('--by <TIME>', 'how much more'),
  cut: (command) => onLink(command).description('lose everything on a link'),
  degrade: (command) =>
    onLink(command)
      .description('make a link worse')
      .option('--latency <TIME>')
      .option('--jitter <TIME>')
      .option('--bandwidth <RATE>')
      .option('--loss <PERCENT>'),
  surge: (command) =>
    lasting(command)
      .description('bring more viewers to a community')
      .argument('<community>')
      .requiredOption('--factor <N>', 'times the usual rate', Number)
      .option('--video <N>', 'the one video that they all ask for', Number),
  steer: (command) =>
    lasting(command)
      .description("give a community's pathways other shares")
      .argument('<community>')
      .requiredOption('--to <SHARES>', 'one pathway, or such as cdnA=20%,cdnB=80%'),
};

function lasting(command: Command): Command {
  return command.option('--for <TIME>', 'how long; without it, until "fault mend"');
}

function onRequests(command: Command): Command {
  return lasting(command)
    .argument('<node>')
    .option('--share <PERCENT>', 'of the requests')
    .option('--only <KIND>', 'playlists or segments');
}

function onLink(command: Command): Command {
  return lasting(command)
    .argument('<from>')
    .argument('<to>')
    .option('--one-way', 'only from the first to the second');
}

/** `named` is what the user called its target, which may be a group. */
function describe({ id, effect, atMs, endMs }: FaultWindow, named?: string[]): string {
  const target =
    named?.join('link' in effect && effect.oneWay ? ' → ' : ' – ') ?? describeTarget(effect);
  const end = Number.isFinite(endMs)
    ? `to ${formatDuration(endMs)}`
    : `until: streambed fault mend ${id}`;
  return `${id}  ${effect.kind} ${target} from ${formatDuration(atMs)} ${end}`;
}

export function register(program: Command): void {
  const fault = program.command('fault').description('break the topology that is up, or mend it');
  for (const [kind, form] of Object.entries(FORMS)) {
    const command = takingHeldRun(form(fault.command(kind)));
    command.action(async () => {
      const { run, ...settings } = command.opts<HeldOptions>();
      const target = command.args.length === 1 ? command.args[0] : command.args;
      console.log(
        describe(
          await ask(chooseRun(run), 'addFault', { [kind]: target, ...settings }),
          command.args,
        ),
      );
    });
  }
  takingHeldRun(fault.command('mend'))
    .description('end a fault that was made by hand, or all of them')
    .argument('[id]')
    .action(async (id: string | undefined, { run }: HeldOptions) => {
      const mended = await ask(chooseRun(run), 'mendFault', id ?? null);
      console.log(
        mended.map((window) => describe(window)).join('\n') || 'No fault made by hand is in force.',
      );
    });
}
