import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { scratchFolder } from './scenarios.js';

/** A media folder with these files and a playlist, inside a scratch folder of its own. */
export function mediaFolder(files: Record<string, string | Uint8Array> = {}) {
  const folder = join(scratchFolder(), 'media');
  for (const [path, content] of Object.entries({ 'clip.m3u8': '#EXTM3U\n', ...files })) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), content);
  }
  return folder;
}

/**
 * A gateway and a community below A, B and the origin. A block is 25,000 bytes, and the prefix one
 * block. A keeps a file's prefix from the first request for it, and B the rest from the second.
 */
export const gatewayScenario = (media: string, originLatency = '100ms') => ({
  version: 1,
  catalog: { videos: 10, length: { min: '2s', max: '2s' }, bitrate: '200kbps', block: '1s' },
  nodes: {
    origin: { role: 'origin', media },
    b1: { role: 'proxy-b', parent: 'origin', capacity: '50MB', segments: 'fixed' },
    a1: { role: 'proxy-a', parent: 'b1', capacity: '5MB' },
    c1: { role: 'community', parent: 'a1', arrivals: '2/s' },
    gw: { role: 'gateway', parent: 'a1' },
  },
  links: [
    { between: ['origin', 'b1'], latency: originLatency },
    { between: ['b1', 'a1'], latency: '10ms' },
    { between: ['a1', 'gw'], latency: '5ms' },
  ],
  run: { duration: '150s', frame: '10kB', tolerance: '2s' },
});
