// What a Compose project and the programs inside its containers agree on.

export const PACKAGE_PATH = '/opt/streambed';
/** Where the controller sees the project's folder. */
export const PROJECT_PATH = '/srv/streambed';
export const SCENARIO_FILE = 'scenario.yaml';
export const SOCKET_PATH = '/var/run/docker.sock';
/** It exists once a container's node or broker is ready. */
export const READY_PATH = '/tmp/ready';

export const CONTROLLER = 'controller';
export const BROKER_PORT = 4222;
export const LIFELINE_PORT = 4223;

/** In a container of docker/swarm/stack.yaml: the machine's own server, and the Swarm's secret. */
export const SWARM_BROKER = {
  url: `nats://127.0.0.1:${BROKER_PORT}`,
  files: { tokenFile: '/run/secrets/token' },
};

export const TOKEN_VARIABLE = 'STREAMBED_BROKER_TOKEN';
/** Names the controller's service, in a project that has one. */
export const CONTROLLER_VARIABLE = 'STREAMBED_CONTROLLER';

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

/** What a container tells the controller, one to a line as JSON, in this order. */
export interface LifelineMessage {
  hello?: { name: string; container: string };
  output?: string;
  ended?: string;
}
