// A CDN at its real size: 3,000 real players, and terabytes of cache that must first be filled.
import { seconds, timeRun } from './harness.js';
import type { Row } from './row.js';

export function measure(): Promise<Row[]> {
  const { ms, megabytes } = timeRun('test/fixtures/evening-peak.yaml', 'sim');
  return Promise.resolve([
    {
      what: '`evening-peak.yaml` on `sim`, with its warm-up',
      target: '180 s, 2,000 MB',
      measured: `${seconds(ms)}, ${Math.round(megabytes)} MB`,
      met: ms <= 180_000 && megabytes <= 2000,
    },
  ]);
}
