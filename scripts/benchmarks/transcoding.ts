import { renditionPolicies } from '../../model/transcoding/policies.js';
import { execute } from './harness.js';
import type { Row } from './row.js';

export async function measure(): Promise<Row[]> {
  const timings: [policy: string, seconds: number][] = [];
  for (const policy of Object.keys(renditionPolicies)) {
    const startMs = performance.now();
    await execute('hung-transcoding', 'replay', [`nodes.t1.policy=${policy}`]);
    timings.push([policy, (performance.now() - startMs) / 1000]);
  }
  return [
    {
      what: '`hung-transcoding` on `replay`, 20,000 requests',
      target: 'under 2 s',
      measured: timings.map(([policy, seconds]) => `${policy} ${seconds.toFixed(2)} s`).join(', '),
      met: timings.every(([, seconds]) => seconds < 2),
    },
  ];
}
