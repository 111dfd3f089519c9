import { sum } from '../../model/statistics.js';
import { loadRoles } from '../../services/roles/index.js';
import type { Roles } from '../../services/roles/role.js';
import { communitiesOf, latestEndMs, type World } from '../../services/world.js';
import { MAX_FAULT_WINDOWS, scheduleFaults } from '../../topology/fault-schedule.js';
import type { FaultEffect } from '../../topology/faults.js';
import { formatCount, formatDuration } from '../../topology/format.js';
import type { Problem } from '../../topology/input-error.js';
import { checkPlacement, placementWarnings } from '../../topology/placement.js';
import { specOf } from '../../topology/roles/index.js';
import { BROKER, type EngineName } from '../../topology/scenario.js';
import { loadWorld } from '../inputs/load-world.js';
import type { ScenarioFile } from '../inputs/scenario-file.js';
import { checkExpectations } from '../results/check-expectations.js';
import { checkPins, mediaCacheWarnings } from './cache-checks.js';
import type { EngineOptions } from './engine.js';
import { fallbackLinkWarnings, idealStartWarnings, staleWarnings } from './network-warnings.js';
import { checkPrograms, primingWarnings } from './programs/checks.js';
import { viewerWarnings } from './viewer-warnings.js';

/** Over a network each request's session is kept until the end; `replay` keeps none. */
export const MAX_NETWORK_REQUESTS = 5e6;
const MAX_REPLAY_REQUESTS = 1e9;

/** A scenario that has passed every check for one engine, and is ready to run. */
export interface Experiment {
  file: ScenarioFile;
  world: World;
  roles: Roles;
  engine: EngineName;
  options: EngineOptions;
}

export function expectedRequests({ scenario, arrivalsEndMs }: World): number {
  const counts = communitiesOf(scenario).map(({ settings: { audience, trace } }) =>
    Math.min(audience.arrivalsPerMs * arrivalsEndMs, trace?.viewings?.atMs.length ?? Infinity),
  );
  return scenario.run.requests ?? sum(counts);
}

/** Why this engine cannot apply a fault, if it cannot. */
export function objectionOfEngine(
  { engine, options }: Experiment,
  effect: FaultEffect,
): string | undefined {
  if (engine === 'replay') {
    return 'The replay engine has no network or processes to break. Use --engine sim, or --set faults=[].';
  }
  if ('node' in effect && effect.node === BROKER && options.natsUrl !== undefined) {
    return 'Streambed kills only a broker that it started. Leave out --nats, or this fault.';
  }
  return undefined;
}

function checkEngine(experiment: Experiment): Problem[] {
  const { nodes, faults } = experiment.world.scenario;
  const objections = [
    ...nodes.map((node) => ({
      path: ['nodes', node.name, 'role'],
      message: specOf(node).refuses?.[experiment.engine],
    })),
    ...nodes.flatMap((node) => {
      const problem = specOf(node).objectionTo?.(experiment.engine, node.settings);
      return problem ? [{ ...problem, path: ['nodes', node.name, ...problem.path] }] : [];
    }),
    ...faults.map(({ effects }, index) => ({
      path: ['faults', index],
      message: effects.map((effect) => objectionOfEngine(experiment, effect)).find(Boolean),
    })),
  ];
  return objections.flatMap(({ path, message }) =>
    message === undefined ? [] : [{ path, message }],
  );
}

function checkExtent({ world, engine }: Experiment): Problem[] {
  const { scenario, arrivalsEndMs } = world;
  const problems: Problem[] = [];
  const limit = engine === 'replay' ? MAX_REPLAY_REQUESTS : MAX_NETWORK_REQUESTS;
  if (expectedRequests(world) > limit) {
    const message =
      `This asks for about ${formatCount(expectedRequests(world))} requests, and the ${engine} ` +
      `engine measures at most ${formatCount(limit)}. Shorten the run.`;
    problems.push({ path: ['run', scenario.run.requests ? 'requests' : 'duration'], message });
  }
  if (scheduleFaults(scenario.faults, scenario.seed, arrivalsEndMs).length > MAX_FAULT_WINDOWS) {
    const message = `Faults may strike at most ${formatCount(MAX_FAULT_WINDOWS)} times. Space them out.`;
    problems.push({ path: ['faults'], message });
  }
  return problems;
}

/** What is odd about an experiment, though it can run. */
export function warningsAbout({ file, world, engine }: Experiment): string[] {
  const idleFaults = world.scenario.faults.flatMap(({ atMs, effects }, index) => {
    const arrivals = `viewers arrive for only ${formatDuration(world.arrivalsEndMs)}`;
    if (effects[0]?.kind === 'surge')
      return atMs > world.arrivalsEndMs ? `faults.${index} will not strike: ${arrivals}.` : [];
    const remedy =
      world.scenario.run.end === 'started'
        ? ' With "run.end: finished" it waits for them to leave.'
        : '';
    return atMs > latestEndMs(world)
      ? `faults.${index} will not strike: ${arrivals}, and the run will be over.${remedy}`
      : [];
  });
  const ofNetwork =
    engine === 'replay'
      ? []
      : [...idealStartWarnings(world), ...fallbackLinkWarnings(world, file.source.data.links)];
  return [
    ...world.warnings,
    ...viewerWarnings(world),
    ...staleWarnings(world),
    ...mediaCacheWarnings(world),
    ...ofNetwork,
    ...idleFaults,
    ...primingWarnings(world, engine),
    ...placementWarnings(world.scenario, engine),
  ];
}

/** Everything that can be refused is refused here, with an `InputError`, before anything starts. */
export async function prepareExperiment(
  file: ScenarioFile,
  engine: EngineName,
  options: EngineOptions = {},
): Promise<Experiment> {
  const world = await loadWorld(file);
  const experiment = { file, world, roles: await loadRoles(world.scenario.nodes), engine, options };
  file.source.refuse([
    ...checkEngine(experiment),
    ...checkPlacement(world.scenario, engine, options.natsUrl !== undefined),
    ...checkExtent(experiment),
    ...checkPins(world),
    ...(engine === 'live' && !options.spread ? await checkPrograms(world.scenario) : []),
    ...checkExpectations(world, experiment.roles),
  ]);
  return experiment;
}
