import type { MediaListing } from '../../../model/media.js';
import { formatBytes } from '../../../topology/format.js';
import { InputError } from '../../../topology/input-error.js';
import type { OriginSettings } from '../../../topology/roles/origin.js';
import { nodesOfRole } from '../../../topology/scenario.js';
import { blaming, type Supplier } from '../supplier.js';
import { listMedia } from './folder.js';

/** As for a synthetic video. */
const MAX_SEGMENTS = 1_000_000;

/** Lists the origins' media folder. Only a scenario with a gateway has a use for the files. */
export const supply: Supplier = async (draft, source) => {
  let media: MediaListing | undefined;
  for (const { name, settings } of nodesOfRole<OriginSettings>(draft, 'origin')) {
    const { mediaFolder } = settings;
    if (mediaFolder === undefined) continue;
    media = await blaming(source, ['nodes', name, 'media'], () => {
      const listing = listMedia(mediaFolder);
      const { segmentBytes } = draft.catalog;
      const huge = listing.files.find(({ bytes }) => bytes > MAX_SEGMENTS * segmentBytes);
      if (huge) {
        throw new InputError(
          `${huge.path} is over a million blocks of ${formatBytes(segmentBytes)}. Raise catalog.block.`,
        );
      }
      if (media && media.folder !== listing.folder) {
        throw new InputError(`All origins serve the same folder. Another has ${media.folder}.`);
      }
      return listing;
    });
  }
  if (!media) return {};
  if (nodesOfRole(draft, 'gateway').length > 0) return { fill: (final) => (final.media = media) };
  return { warnings: [`Nothing will ask for ${media.folder}: the scenario has no gateway.`] };
};
