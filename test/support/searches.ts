const ONE_MEGABYTE_VIDEOS = { length: { min: '1s', max: '1s' }, block: '1s', bitrate: '8Mbps' };

/** One LRU cache, and independent Zipf requests for objects of one size. */
export const lruScenario = (videos: number, requests: number) => ({
  version: 2,
  catalog: { videos, ...ONE_MEGABYTE_VIDEOS },
  nodes: {
    origin: { role: 'origin' },
    edge: { role: 'cache', parent: 'origin', capacity: '1MB' },
    city: { role: 'community', parent: 'edge', arrivals: '20/s', zipf: 0.8 },
  },
  run: { warmup: 5 * videos, requests, payload: 'sized' },
  expect: ['totals.byteHitRatio >= 50%'],
});

/** Two edges that stand in for each other, below one origin. A run takes a few milliseconds. */
export const TINY_CDN = {
  version: 2,
  transport: 'ideal',
  catalog: { videos: 500, length: { min: '1s', max: '1s' }, block: '1s', bitrate: '80kbps' },
  nodes: {
    origin: { role: 'origin' },
    edge: { role: 'cache', count: 2, parent: 'origin', capacity: '20kB' },
    city: {
      ...{ role: 'community', count: 2, parent: 'edge', fallback: 'edge' },
      ...{ arrivals: '2/s', patience: '2s' },
    },
  },
  run: { duration: '12s', payload: 'sized' },
  expect: ['totals.failed == 0'],
};
