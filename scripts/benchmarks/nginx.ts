// Two real nginx on emulated links, beside the same two on Linux's own TCP.
import { join } from 'node:path';
import { PACKAGE_ROOT } from '../../testbed/system/paths.js';
import { execute, verdictOf } from './harness.js';
import type { Row } from './row.js';

const SCENARIO = join(PACKAGE_ROOT, 'test', 'fixtures', 'nginx-chain.yaml');
const ALLOWED_SHARE = 0.1;
/** The scenario's header has these starts, each of a viewer who was alone. */
const REFERENCES = [
  { holder: 'edge', prefixFrom: 'local', startupMs: 314 },
  { holder: 'shield', prefixFrom: 'parent', startupMs: 386 },
  { holder: 'origin', prefixFrom: 'origin', startupMs: 1430 },
];

export async function measure(): Promise<Row[]> {
  const result = await execute(SCENARIO, 'live', [
    ...['edge', 'shield'].flatMap((name) => [
      `nodes.${name}.role=external`,
      `nodes.${name}.software=nginx`,
    ]),
    // Most viewers still have the link to themselves.
    'nodes.c1.arrivals=1/s',
    'run.requests=60',
    'run.payload=real',
  ]);
  return REFERENCES.map(({ holder, prefixFrom, startupMs }) => {
    const medianMs = result.startupCurvesMs?.[prefixFrom]?.[50] ?? NaN;
    return {
      what: `Median start from the ${holder}, through two real nginx`,
      baseline: `${startupMs} ms over Linux's TCP (recorded)`,
      target: 'within 10%',
      measured: `${medianMs.toFixed(0)} ms (${verdictOf(result)})`,
      met: Math.abs(medianMs / startupMs - 1) <= ALLOWED_SHARE,
    };
  });
}
