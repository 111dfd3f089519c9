import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { scratchFolder } from './scenarios.js';

export const EXAMPLE_POLICY = fileURLToPath(
  new URL('../../examples/second-request.ts', import.meta.url),
);

/** A file that is removed when the test ends. */
export function scratchFile(name: string, content: string | Buffer, folder = scratchFolder()) {
  writeFileSync(join(folder, name), content);
  return join(folder, name);
}

/** A line of the combined log format, some seconds after noon. */
export function logLine(second: number, client: string, url: string, bytes: number, status = 200) {
  const clock = new Date((12 * 3600 + second) * 1000).toISOString().slice(11, 19);
  return `${client} - - [05/Mar/2024:${clock} +0000] "GET ${url} HTTP/1.1" ${status} ${bytes} "-" "A \\"b\\" c"\n`;
}

/** Two levels of caches, 50 ms and 10 ms from the level above, and viewers 5 ms from the lower. */
export function hierarchy(community: object, rest: object = {}) {
  return {
    version: 1,
    nodes: {
      origin: { role: 'origin' },
      shield: { role: 'cache', parent: 'origin', capacity: '2MB' },
      edge: { role: 'cache', parent: 'shield', capacity: '600kB' },
      c1: { role: 'community', parent: 'edge', ...community },
    },
    links: [
      { between: ['origin', 'shield'], latency: '50ms' },
      { between: ['shield', 'edge'], latency: '10ms' },
      { between: ['edge', 'c1'], latency: '5ms' },
    ],
    ...rest,
  };
}

/** The same for a byte range, with the request's `Range` header added to the format. */
export function rangeLine(
  second: number,
  client: string,
  url: string,
  start: number,
  bytes: number,
) {
  const line = logLine(second, client, url, bytes, 206).trim();
  return `${line} "bytes=${start}-${start + bytes - 1}"\n`;
}
