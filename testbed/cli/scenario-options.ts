import { InvalidArgumentError, Option, type Command } from 'commander';
import { InputError } from '../../topology/input-error.js';
import { ENGINE_NAMES, type EngineName } from '../../topology/scenario.js';
import { prepareExperiment, type Experiment } from '../engines/experiment.js';
import { openScenario, type ScenarioFile } from '../inputs/scenario-file.js';
import {
  brokerFilesFrom,
  parseNatsUrl,
  takingBrokerFiles,
  type NatsOptions,
} from './nats-options.js';

export const SPREAD_NEEDS_BROKER = '--spread needs the broker that the agents use: add --nats URL.';

export interface ScenarioOptions {
  seed?: string;
  set?: string[];
}

export interface ExperimentOptions extends ScenarioOptions, NatsOptions {
  engine: EngineName;
  spread?: boolean;
}

/** For an option that may be given many times. */
export function collect(value: string, earlier: string[] = []): string[] {
  return [...earlier, value];
}

export function parseCount(text: string): number {
  if (/^[1-9]\d{0,8}$/.test(text)) return Number(text);
  throw new InvalidArgumentError('Expected a whole number above 0.');
}

function parseSeed(text: string): string {
  if (!/^\d{1,15}$/.test(text)) throw new InvalidArgumentError('Expected a whole number.');
  return text;
}

/** Adds the scenario argument, and the options that change a scenario. */
export function takingScenario(command: Command): Command {
  return command
    .argument('<scenario>', 'a scenario file, or the name of a preset')
    .option('--seed <N>', "in place of the scenario's seed", parseSeed)
    .option(
      '--set <path=value>',
      'change one setting, as in run.duration=30s (repeatable)',
      collect,
    );
}

/** Also adds the options that say where it runs. */
export function takingExperiment(
  command: Command,
  engines: readonly EngineName[] = ENGINE_NAMES,
  usual: EngineName = 'live',
): Command {
  takingScenario(command)
    .addOption(new Option('--engine <name>', 'what runs the nodes').choices(engines).default(usual))
    .option('--nats <URL>', 'use this broker in place of starting one', parseNatsUrl)
    .option('--spread', 'share the work out among the agents on that broker');
  return takingBrokerFiles(command);
}

export function scenarioFrom(
  fileOrPreset: string,
  { set = [], seed }: ScenarioOptions,
): ScenarioFile {
  return openScenario(fileOrPreset, seed === undefined ? set : [...set, `seed=${seed}`]);
}

export function experimentFrom(
  fileOrPreset: string,
  options: ExperimentOptions,
): Promise<Experiment> {
  if (options.engine === 'docker' && options.nats !== undefined) {
    throw new InputError('The docker engine starts a broker of its own. Leave out --nats.');
  }
  if (options.spread && options.engine !== 'live') {
    throw new InputError(
      'Only a live run can be spread over machines, or a sweep of sim or replay runs. ' +
        `Leave out --spread, or --engine ${options.engine}.`,
    );
  }
  if (options.spread && options.nats === undefined) throw new InputError(SPREAD_NEEDS_BROKER);
  return prepareExperiment(scenarioFrom(fileOrPreset, options), options.engine, {
    natsUrl: options.nats,
    natsFiles: brokerFilesFrom(options),
    spread: options.spread,
  });
}
