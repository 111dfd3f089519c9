import { filePath } from '../file-settings.js';
import { defineRole } from './role-spec.js';

export interface OriginSettings {
  mediaFolder?: string;
}

export const originRole = defineRole({
  name: 'origin',
  position: 'root',
  fields: () => ({
    media: filePath().optional().describe('A folder of HLS or DASH media, for gateways.'),
  }),
  resolve: ({ media }): OriginSettings => ({ mediaFolder: media }),
  describe: () => 'holds every video',
});
