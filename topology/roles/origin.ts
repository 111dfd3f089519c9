import { filePath } from '../file-settings.js';
import { defineRole } from './role-spec.js';
import { skyscraperSchema, type SkyscraperSettings } from './skyscraper-proxy.js';

export interface OriginSettings {
  mediaFolder?: string;
  skyscraper?: SkyscraperSettings;
}

export const originRole = defineRole({
  name: 'origin',
  position: 'root',
  fields: () => ({
    media: filePath().optional().describe('A folder of HLS or DASH media, for gateways.'),
    skyscraper: skyscraperSchema.optional().describe('What its skyscraper proxies have in common.'),
  }),
  resolve: ({ media, skyscraper }): OriginSettings => ({ mediaFolder: media, skyscraper }),
  describe: () => 'holds every video',
});
