// One player behind a cache and a link whose rate varies: a real one at a gateway, or a model on `sim`.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { runScenario, type Result, type RunScenarioOptions } from '../../testbed/index.js';
import type { Row } from './row.js';

export const LADDER_KBPS = [300, 750, 1200, 1850, 2850];
export const TARGET_GAP = 0.15;

/** Seconds and Mbit/s. They repeat, and were written before any was played. */
const TRACES: Record<string, [seconds: number, mbps: number][]> = {
  'steady at 2.2 Mbit/s': [[60, 2.2]],
  'steps of 15 s between 4 and 1 Mbit/s': [
    [15, 4],
    [15, 1],
  ],
  'a swing from 0.3 to 3 Mbit/s': [
    [6, 1.5],
    [4, 3],
    [5, 2],
    [6, 0.8],
    [4, 0.3],
    [5, 1.2],
  ],
};

function writeTrace(path: string, steps: [number, number][]): void {
  let atS = 0;
  const rows = steps.map(([seconds, mbps]) => `${(atS += seconds)} ${mbps}`);
  writeFileSync(path, ['time_s Mbps', '0 0', ...rows].join('\n'));
}

function scenarioOf(trace: string, origin: object, player: object, rest: object): object {
  return {
    version: 2,
    nodes: {
      origin: { role: 'origin', ...origin },
      edge: { role: 'cache', parent: 'origin', capacity: '1GB' },
      player: { parent: 'edge', ...player },
    },
    links: [
      { between: ['origin', 'edge'], latency: '10ms', bandwidth: '1Gbps' },
      { between: ['edge', 'player'], latency: '20ms', trace: { down: trace } },
    ],
    ...rest,
  };
}

/** `play` gets the gateway's URL. The run ends with it. */
export function serveTo(
  media: string,
  trace: string,
  play: (url: string) => Promise<void>,
): Promise<Result> {
  // A gateway hands over whole blocks. With large ones a player would take a download for its latency.
  const catalog = { videos: 1, length: { min: '2s', max: '2s' }, bitrate: '16kbps', block: '2s' };
  const rest = { catalog, run: { duration: '3min' } };
  return runScenario(scenarioOf(trace, { media }, { role: 'gateway', patience: '1min' }, rest), {
    during: ({ gateways }) => play(gateways.player!),
  });
}

/** The viewer arrives within milliseconds of the trace's start, as a page does. */
export function playAsViewer(
  sizes: string,
  trace: string,
  viewer: object,
  onExchange?: RunScenarioOptions['onExchange'],
): Promise<Result> {
  const community = { role: 'community', arrivals: '1000/s', patience: '1min', ...viewer };
  const rest = { catalog: { sizes }, run: { requests: 1, end: 'finished', payload: 'sized' } };
  return runScenario(scenarioOf(trace, {}, community, rest), { engine: 'sim', onExchange });
}

/** Side by side, since each takes as long as the film and needs little of the machine. */
export function onEachTrace(
  folder: string,
  compare: (name: string, trace: string) => Promise<Row>,
): Promise<Row[]> {
  return Promise.all(
    Object.entries(TRACES).map(([name, steps], index) => {
      const trace = join(folder, `trace${index}.txt`);
      writeTrace(trace, steps);
      return compare(name, trace);
    }),
  );
}
