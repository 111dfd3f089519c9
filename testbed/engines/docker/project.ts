// A scenario as a Compose file. It keeps to what both `docker compose` and `docker-compose` read.
import { realpathSync, statSync } from 'node:fs';
import { dirname } from 'node:path';
import { Document, isScalar, visit } from 'yaml';
import { OWN_POLICY } from '../../../model/object-cache/own-policy.js';
import type { FileSetting } from '../../../topology/file-settings.js';
import { BROKER, type NodeSpec, type Scenario } from '../../../topology/scenario.js';
import { DOCKERFILE, baseImages, cacheImagesOf, type ImageSource } from './image.js';
import {
  BROKER_PORT,
  CONTAINERS_VARIABLE,
  CONTROLLER,
  CONTROLLER_VARIABLE,
  NODE_LABEL,
  PACKAGE_PATH,
  PROJECT_PATH,
  READY_PATH,
  RUN_LABEL,
  SCENARIO_FILE,
  TOKEN_VARIABLE,
  serviceName,
} from './layout.js';

export const COMPOSE_FILE = 'compose.yaml';
/** A check starts a process, so checks are rare, and each container's a second apart from the next. */
const CHECK_EVERY_S = 15;
const CHECK_SPREAD_S = 30;

export interface ControllerOptions {
  /** Viewers arrive until the project is taken down. */
  hold?: boolean;
  /** Published on the host's loopback. */
  dashboardPort?: number;
}

export interface ProjectOptions extends ControllerOptions {
  image: ImageSource;
  /** What the scenario names, with absolute paths. */
  files: FileSetting[];
  /** By gateway: the loopback port of the host that leads to it. */
  gatewayPorts: Map<string, number>;
  /** For a run whose controller stays on the host. Without it the project has a controller. */
  outside?: { runId: string; brokerPort: number };
}

type Service = Record<string, unknown>;

function entrypoint(module: string): string[] {
  return ['node', `${PACKAGE_PATH}/dist/testbed/${module}.js`];
}

/** Read-only, and under the same path as on the host, so that the scenario holds in both. */
function mountsOf(paths: string[]): object[] {
  return [...new Set(paths)]
    .map((path) => path.replaceAll('$', () => '$$'))
    .map((path) => ({ type: 'bind', source: path, target: path, read_only: true }));
}

function environmentOf({ outside }: ProjectOptions): Record<string, string> {
  return {
    [TOKEN_VARIABLE]: `\${${TOKEN_VARIABLE}:-streambed}`,
    ...(!outside && { [CONTROLLER_VARIABLE]: CONTROLLER }),
  };
}

function commonSettings(options: ProjectOptions): Service {
  return {
    image: options.image.tag,
    pull_policy: 'never',
    environment: environmentOf(options),
    // The name of a container that is down must not be sought outside the project.
    dns: ['127.0.0.1'],
    // With this Docker says at once that there is none, so nodes find a broker as soon as it is back.
    dns_opt: ['ndots:1'],
    dns_search: ['.'],
    read_only: true,
    tmpfs: ['/tmp'],
    cap_drop: ['ALL'],
    security_opt: ['no-new-privileges'],
  };
}

function keptService(
  name: string,
  index: number,
  { outside, gatewayPorts }: ProjectOptions,
): Service {
  const port = gatewayPorts.get(name);
  return {
    entrypoint: [
      ...entrypoint('engines/docker/keeper-main'),
      name,
      ...(port ? [String(port)] : []),
    ],
    ...(port && { ports: [`127.0.0.1:${port}:${port}`] }),
    labels: { [NODE_LABEL]: name, ...(outside && { [RUN_LABEL]: outside.runId }) },
    healthcheck: {
      test: `test -e ${READY_PATH}`,
      interval: `${CHECK_EVERY_S + (index % CHECK_SPREAD_S)}s`,
      start_period: '5m',
    },
  };
}

/** With `cacheImage`, Streambed is added to that image. */
function buildSettings(image: ImageSource, cacheImage?: string): Service {
  const args = baseImages().map(
    ({ argument, variable, fallback }) => [argument, `\${${variable}:-${fallback}}`] as const,
  );
  return {
    build: {
      context: image.context,
      dockerfile: DOCKERFILE,
      target: cacheImage && 'external',
      args: { ...Object.fromEntries(args), CACHE_IMAGE: cacheImage },
    },
  };
}

/** Of the nodes that share a real cache's image, the first says how to build it. */
function programSettings(scenario: Scenario, node: string, { image }: ProjectOptions): Service {
  const images = cacheImagesOf(scenario, image);
  const own = images.get(node);
  if (!own) return {};
  const [builder] = [...images].find(([, { tag }]) => tag === own.tag)!;
  return {
    image: own.tag,
    ...(builder === node && buildSettings(image, own.base)),
    // Varnish compiles its configuration there, and loads the result.
    tmpfs: ['/tmp:exec'],
  };
}

/** The others depend on the broker, so it is the one service that says how to build the image. */
function brokerService(options: ProjectOptions): Service {
  const { image, outside } = options;
  return {
    ...buildSettings(image),
    ...keptService(BROKER, 0, options),
    ...(outside && { ports: [`127.0.0.1:${outside.brokerPort}:${BROKER_PORT}`] }),
  };
}

/** The controller reads a scenario's files for the nodes. Only a folder is read by its node. */
function nodeService(node: NodeSpec, index: number, options: ProjectOptions): Service {
  const folders = options.files
    .filter(({ at }) => at[0] === 'nodes' && at[1] === node.name)
    .flatMap(({ path }) => (statSync(path).isDirectory() ? [path, realpathSync(path)] : []));
  const memoryBytes = node.memoryBytes && Math.round(node.memoryBytes);
  return {
    ...keptService(node.name, index + 1, options),
    depends_on: [BROKER],
    cpus: node.cpus,
    mem_limit: memoryBytes,
    memswap_limit: memoryBytes,
    ...(folders.length > 0 && { volumes: mountsOf(folders) }),
  };
}

/** A policy may import the modules beside it, but some folders are the container's own. */
function withItsImports(path: string): string {
  const folder = dirname(path);
  const isTaken = [PACKAGE_PATH, PROJECT_PATH, READY_PATH].some((own) => own.startsWith(folder));
  return OWN_POLICY.test(path) && !isTaken ? folder : path;
}

function controllerService(scenario: Scenario, options: ProjectOptions): Service {
  const { files, hold, dashboardPort: port } = options;
  const names = scenario.nodes.map(({ name }) => name);
  const paths = files.map(({ path }) => withItsImports(path));
  return {
    entrypoint: entrypoint('cli/controller-main'),
    command: [
      ...['run', SCENARIO_FILE, '--engine', 'docker'],
      ...(hold ? ['--hold'] : []),
      ...(port ? ['--dashboard-port', String(port)] : []),
    ],
    environment: {
      ...environmentOf(options),
      [CONTAINERS_VARIABLE]: [BROKER, ...names].join(' '),
      XDG_CACHE_HOME: '/tmp',
    },
    ...(port && { ports: [`127.0.0.1:${port}:${port}`] }),
    // It starts last and is stopped first, so Ctrl-C keeps what has been measured.
    depends_on: names.map(serviceName),
    stop_grace_period: '30s',
    user: '0:0',
    cap_add: ['SETUID', 'SETGID'],
    volumes: [`.:${PROJECT_PATH}`, ...mountsOf(paths)],
  };
}

export function composeText(scenario: Scenario, options: ProjectOptions): string {
  const { outside } = options;
  const common = commonSettings(options);
  const services: [string, Service][] = [
    [BROKER, brokerService(options)],
    ...scenario.nodes.map((node, index): [string, Service] => [
      serviceName(node.name),
      { ...nodeService(node, index, options), ...programSettings(scenario, node.name, options) },
    ]),
  ];
  if (!outside) services.push([CONTROLLER, controllerService(scenario, options)]);
  const document = new Document(
    {
      'x-common': common,
      services: Object.fromEntries(services.map(([name, own]) => [name, { '<<': common, ...own }])),
      ...(outside && { networks: { default: { labels: { [RUN_LABEL]: outside.runId } } } }),
    },
    // `docker-compose` reads YAML 1.1, in which a node called "no" would be false.
    { version: '1.1', anchorPrefix: 'common' },
  );
  visit(document, {
    Seq(_, list) {
      list.flow = list.items.every(isScalar);
    },
  });
  return document.toString({ directives: false, flowCollectionPadding: false, lineWidth: 100 });
}
