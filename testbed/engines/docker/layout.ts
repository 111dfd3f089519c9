// What a Compose project and the programs inside its containers agree on.
import { relative } from 'node:path';

export const PACKAGE_PATH = '/opt/streambed';
/** Where the controller sees the project's folder. */
export const PROJECT_PATH = '/srv/streambed';
export const SCENARIO_FILE = 'scenario.yaml';
/** It exists while a container's node or broker is ready, and in the controller's once the run has begun. */
export const READY_PATH = '/tmp/ready';

export const CONTROLLER = 'controller';
export const BROKER_PORT = 4222;

/** In a container of docker/swarm/stack.yaml: the machine's own server, and the Swarm's secret. */
export const SWARM_BROKER = {
  url: `nats://127.0.0.1:${BROKER_PORT}`,
  files: { tokenFile: '/run/secrets/token' },
};

export const TOKEN_VARIABLE = 'STREAMBED_BROKER_TOKEN';
/** Names the controller's service, in a project that has one. */
export const CONTROLLER_VARIABLE = 'STREAMBED_CONTROLLER';
/** For the controller: the broker and the nodes that have a container, with spaces between. */
export const CONTAINERS_VARIABLE = 'STREAMBED_CONTAINERS';

/** On each container: the name of its node, or of the broker. */
export const NODE_LABEL = 'streambed.node';
/** On everything that one `--engine docker` run makes: its id. */
export const RUN_LABEL = 'streambed.run';

/** A project's broker serves one run, so the run's id can be fixed. */
export function projectBus(
  server = `broker:${BROKER_PORT}`,
  token = process.env[TOKEN_VARIABLE] ?? '',
): { url: string; runId: string } {
  return { url: `nats://${encodeURIComponent(token)}@${server}`, runId: 'compose' };
}

/** No node's name begins with an underscore. */
export function serviceName(node: string): string {
  return node.toLowerCase() === CONTROLLER ? `_${node}` : node;
}

/** A path as the user knows it. A project's controller gives it from the project's folder. */
export function shownPath(path: string): string {
  const isInProject = CONTROLLER_VARIABLE in process.env && path.startsWith(`${PROJECT_PATH}/`);
  return isInProject ? relative(PROJECT_PATH, path) : path;
}
