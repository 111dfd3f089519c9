import * as z from 'zod';
import { capacityBytes, oneOf, readWith } from '../fields.js';
import { filePath } from '../file-settings.js';
import { formatBytes } from '../format.js';
import { InputError } from '../input-error.js';
import { nodesOfRole, type NodeSpec, type Scenario } from '../scenario.js';
import { defineRole } from './role-spec.js';

const SOFTWARE_NAMES = ['nginx', 'varnish'] as const;
export type SoftwareName = (typeof SOFTWARE_NAMES)[number];

/** Varnish does not start with less. */
const LEAST_CAPACITY_BYTES = 2 ** 20;

export interface ExternalSettings {
  /** Exactly one of `software` and `command` is set. */
  software?: SoftwareName;
  /** A line for the shell, or a program and its arguments. */
  command?: string | string[];
  /** Only a `command` may be without it. */
  capacityBytes?: number;
  config?: string;
  cwd?: string;
  image?: string;
}

const needsRealTime = (engine: string): string =>
  `A real program cannot follow the ${engine} engine's clock. Use --engine live, or the role cache.`;

const commandField = z.union(
  [z.string().regex(/\S/), z.array(z.union([z.string(), z.number()])).min(1)],
  { error: 'Expected a line for the shell, or a list of a program and its arguments.' },
);

const imageField = readWith((input) => {
  if (typeof input === 'string' && /^\w[\w.\-/:@]*$/.test(input)) return input;
  throw new InputError('Expected the name of an image, such as nginx:1.28.');
});

/** The nodes that run a real program. */
export function programNodesOf(scenario: Pick<Scenario, 'nodes'>): NodeSpec<ExternalSettings>[] {
  return nodesOfRole<ExternalSettings>(scenario, 'external');
}

export const externalRole = defineRole({
  name: 'external',
  position: 'inner',
  traits: {
    isProgram: true,
    carriesMedia: true,
    servesThirdParties: true,
    countsBySegment: true,
    servesRenditions: true,
    servesLive: true,
    routes: true,
  },
  canFlush: true,
  refuses: { sim: needsRealTime('sim'), replay: needsRealTime('replay') },
  fields: (scale) => ({
    software: oneOf(SOFTWARE_NAMES).optional().describe('The installed program to run.'),
    capacity: capacityBytes(scale).optional(),
    config: z
      .string({ error: 'Expected text: directives for nginx, or VCL for Varnish.' })
      .optional()
      .describe("Directives for nginx's server block, or VCL."),
    command: commandField
      .optional()
      .describe('Any other HTTP cache. It is told {port}, {upstream} and {folder}.'),
    cwd: filePath().optional().describe('The folder in which the command runs.'),
    image: imageField.optional().describe('On docker: the image that has the program.'),
  }),
  resolve: ({ capacity, command, ...rest }): ExternalSettings => ({
    ...rest,
    command: Array.isArray(command) ? command.map(String) : command,
    capacityBytes: capacity,
  }),
  describe({ software, command, capacityBytes: bytes, config }) {
    if (command !== undefined) return `runs the command ${JSON.stringify(command)}`;
    return `real ${software!}, ${formatBytes(bytes!)}${config ? ', with a config of its own' : ''}`;
  },
  check({ settings }, { run }, complain) {
    const { software, command, capacityBytes: bytes, config, cwd } = settings;
    if (software === undefined && command === undefined) {
      complain(
        ['role'],
        'Say what it runs: "software: nginx", "software: varnish" or a "command".',
      );
    } else if (software === undefined) {
      if (config !== undefined) complain(['config'], 'This is for "software". Leave it out.');
    } else if (command !== undefined) {
      complain(['command'], 'Give "software" or "command", not both.');
    } else if (bytes === undefined) {
      complain(['software'], `Give ${software} a "capacity", such as 500MB.`);
    } else if (bytes < LEAST_CAPACITY_BYTES) {
      complain(['capacity'], `A real ${software} needs at least 1MiB.`);
    } else if (cwd !== undefined) complain(['cwd'], 'This is for a "command". Leave it out.');
    if (run.payload !== 'real') {
      complain(
        ['role'],
        'A real program needs the bytes, not sized frames. Set run.payload to real.',
      );
    }
    if (run.speed !== 1) complain(['role'], 'A real program keeps real time. Set run.speed to 1.');
  },
});
