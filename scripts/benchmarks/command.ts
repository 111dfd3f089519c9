import { median } from '../../model/statistics.js';
import { seconds, timeCommand, timeNode, type CommandTiming } from './harness.js';
import type { Row } from './row.js';

const REPEATS = 9;

function medianMs(time: () => CommandTiming): number {
  return median(Array.from({ length: REPEATS }, () => time().ms))!;
}

export function measure(): Promise<Row[]> {
  const bareMs = medianMs(() => timeNode('--eval', ''));
  const factor = medianMs(() => timeCommand('--help')) / bareMs;
  return Promise.resolve([
    {
      what: '`streambed --help`',
      baseline: `a bare \`node\`: ${seconds(bareMs)}`,
      target: '2×',
      measured: `${factor.toFixed(1)}×`,
      met: factor <= 2,
    },
  ]);
}
