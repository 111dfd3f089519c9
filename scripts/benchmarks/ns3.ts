// The same viewers fetching the same segments over CUBIC, in ns-3 and on `sim`.
// It needs g++ and Debian's libns3-dev, libgsl-dev and libsqlite3-dev.
import { execFileSync } from 'node:child_process';
import { mkdirSync } from 'node:fs';
import { sum } from '../../model/statistics.js';
import { runScenario } from '../../testbed/index.js';
import { seconds } from './harness.js';
import type { Row } from './row.js';

const PROGRAM = 'build/ns3-viewers';
const LIBRARIES = ['core', 'network', 'internet', 'point-to-point', 'traffic-control'];
/** The queue is deep, since ns-3 3.37 takes seconds to recover from an overflow where Linux does not. */
const AUDIENCE = {
  ...{ viewers: 100, segments: 15, segmentBytes: 1_500_000, segmentS: 4, bufferSegments: 6 },
  ...{ spacingS: 0.1, rate: '12Mbps', latency: '35ms', queue: '1000p' },
};

interface Cost {
  downloadMs: number;
  cpuMs: number;
}

function inNs3(): Cost {
  mkdirSync('build', { recursive: true });
  const libraries = LIBRARIES.map((name) => `-lns3-${name}`);
  const source = 'scripts/benchmarks/peers/viewers.cc';
  execFileSync('g++', ['-O2', '-std=c++17', source, '-o', PROGRAM, ...libraries]);
  const args = Object.entries(AUDIENCE).map(([name, value]) => `--${name}=${value}`);
  const [downloadMs, cpuS] = execFileSync(PROGRAM, args, { encoding: 'utf8' }).split(' ');
  return { downloadMs: Number(downloadMs), cpuMs: 1000 * Number(cpuS) };
}

/** With the loading of the program, and without slow start after a pause, which ns-3 lacks. */
async function onSim(): Promise<Cost> {
  const { viewers, segments, segmentBytes, segmentS, bufferSegments, spacingS } = AUDIENCE;
  const length = `${segments * segmentS}s`;
  const durationsMs: number[] = [];
  await runScenario(
    {
      version: 2,
      transport: { slowStartAfterIdle: false },
      catalog: {
        ...{ videos: 1, length: { min: length, max: length }, block: `${segmentS}s` },
        ladder: [`${segmentBytes / segmentS}B/s`],
      },
      nodes: {
        origin: { role: 'origin' },
        city: {
          ...{ role: 'community', parent: 'origin', arrivals: `${1 / spacingS}/s` },
          link: { latency: '0ms', bandwidth: '100Gbps' },
          access: { bandwidth: AUDIENCE.rate, latency: AUDIENCE.latency, queue: '1500kB' },
          buffer: `${bufferSegments * segmentS}s`,
        },
      },
      run: { requests: viewers, end: 'finished', payload: 'sized' },
    },
    { engine: 'sim', onExchange: ({ durationMs }) => void durationsMs.push(durationMs) },
  );
  if (durationsMs.length !== viewers * segments) throw new Error('Some downloads did not end.');
  const { user, system } = process.cpuUsage();
  // A server's record lacks the request's way there, and a connection's handshake.
  const unseenMs = parseFloat(AUDIENCE.latency) * (1 + 2 / segments);
  return {
    downloadMs: sum(durationsMs) / durationsMs.length + unseenMs,
    cpuMs: (user + system) / 1000,
  };
}

export async function measure(): Promise<Row[]> {
  const [own, other] = [await onSim(), inNs3()];
  const shown = ({ cpuMs, downloadMs }: Cost): string =>
    `${seconds(cpuMs)}, downloads of ${Math.round(downloadMs)} ms`;
  return [
    {
      what: 'CPU for 100 viewers of 15 segments each',
      baseline: `ns-3: ${shown(other)}`,
      target: 'less',
      measured: shown(own),
      met: own.cpuMs < other.cpuMs,
    },
  ];
}
