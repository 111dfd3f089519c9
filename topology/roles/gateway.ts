import { sizeBytes, timeMs, whole } from '../fields.js';
import { nodesOfRole } from '../scenario.js';
import type { OriginSettings } from './origin.js';
import { defineRole } from './role-spec.js';

export interface GatewaySettings {
  /** 0 stands for any free port. */
  port: number;
  windowBytes: number;
  patienceMs: number;
}

const refusal = (reason: string): string =>
  `${reason} Use --engine live, or leave the gateway out.`;
const needsRealTime = (engine: string): string =>
  refusal(`A gateway serves real players, which cannot follow the ${engine} engine's clock.`);

export const gatewayRole = defineRole({
  name: 'gateway',
  position: 'leaf',
  traits: { carriesMedia: true, opensMedia: true, hasPlayers: true },
  refuses: { sim: needsRealTime('sim'), replay: needsRealTime('replay') },
  fields: () => ({
    port: whole(0, 65_535).prefault(0).describe('On 127.0.0.1. With 0 a free one is chosen.'),
    window: sizeBytes('1kB', '1GB').prefault('4MiB').describe('How far a request fetches ahead.'),
    patience: timeMs('1ms', '1d').prefault('10s').describe('The silence that fails a request.'),
  }),
  resolve: ({ port, window, patience }): GatewaySettings => ({
    port,
    windowBytes: window,
    patienceMs: patience,
  }),
  describe: ({ port }) => `HTTP on ${port === 0 ? 'a free port' : `port ${port}`} of 127.0.0.1`,
  check({ name, settings: { port } }, scenario, complain, roles) {
    const { run, nodes } = scenario;
    const refuse = (message: string): void => complain(['role'], message);
    for (const origin of nodesOfRole<OriginSettings>(scenario, 'origin')) {
      if (origin.settings.mediaFolder !== undefined) continue;
      refuse(`A gateway needs real video. Give "${origin.name}" a folder, as in "media: ./clips".`);
    }
    if (run.payload !== 'real') refuse('A player needs the bytes. Set run.payload to real.');
    if (run.speed !== 1) refuse('A player keeps real time. Set run.speed to 1.');
    if (run.requests !== undefined && nodesOfRole(scenario, 'community').length === 0) {
      refuse("run.requests counts communities' requests, and there is none. Give run.duration.");
    }
    const stranger = nodes.find(({ traits }) => !traits.carriesMedia);
    if (stranger) {
      const carriers = roles.filter(
        (role) => role.position === 'inner' && role.traits?.carriesMedia,
      );
      refuse(
        `"${stranger.name}" is a ${stranger.role}, which knows only synthetic video. ` +
          `Beside a gateway use: ${carriers.map((role) => role.name).join(', ')}.`,
      );
    }
    const owner = nodesOfRole<GatewaySettings>(scenario, 'gateway').find(
      (other) => other.settings.port === port,
    )!;
    if (port !== 0 && owner.name !== name) {
      complain(['port'], `"${owner.name}" has this port. Choose another.`);
    }
  },
});
