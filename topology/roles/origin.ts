import { filePath } from '../file-settings.js';
import { defineRole, type RoleSpec } from './role-spec.js';

export interface OriginSettings {
  mediaFolder?: string;
  /** What other roles have set through their `originFields`. */
  shared: Record<string, unknown>;
}

export function originRole(others: readonly RoleSpec[]): RoleSpec {
  return defineRole({
    name: 'origin',
    position: 'root',
    traits: {
      carriesMedia: true,
      opensMedia: true,
      servesThirdParties: true,
      servesRenditions: true,
      servesLive: true,
    },
    fields: () => ({
      media: filePath().optional().describe('A folder of HLS or DASH media, for gateways.'),
      ...others.reduce((fields, { originFields }) => ({ ...fields, ...originFields }), {}),
    }),
    resolve: ({ media, ...shared }): OriginSettings => ({ mediaFolder: media, shared }),
    describe: () => 'holds every video',
  });
}
