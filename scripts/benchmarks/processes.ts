import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { median } from '../../model/statistics.js';
import { compiledModule } from '../../testbed/system/paths.js';
import { formatBytes } from '../../topology/format.js';
import { execute, verdictOf } from './harness.js';
import { bareClientBytes } from './peers/bare-nats.js';
import type { Row } from './row.js';

const MEMORY_FACTOR = 1.3;
const READY_TARGET_MS = 3000;

/** An origin, 9 type-B proxies, and 45 type-A proxies with a community each. */
function hundredNodes(): object {
  const nodes: Record<string, object> = { origin: { role: 'origin' } };
  const links: object[] = [];
  const add = (name: string, parent: string, latency: string, settings: object): void => {
    nodes[name] = { parent, ...settings };
    links.push({ between: [parent, name], latency, bandwidth: '100Mbps' });
  };
  for (let b = 0; b < 9; b++)
    add(`b${b}`, 'origin', '100ms', { role: 'proxy-b', capacity: '300 blocks' });
  for (let a = 0; a < 45; a++) {
    add(`a${a}`, `b${a % 9}`, '10ms', { role: 'proxy-a', capacity: '100 blocks' });
    add(`c${a}`, `a${a}`, '5ms', { role: 'community', arrivals: '10/min' });
  }
  const catalog = {
    videos: 200,
    length: { min: '6s', max: '10s' },
    bitrate: '250kbps',
    block: '1s',
    prefix: '2s',
  };
  return { version: 1, catalog, nodes, links, run: { warmup: 20_000, duration: '60s' } };
}

async function hundredRow(): Promise<Row> {
  const bareBytes = await bareClientBytes();
  const result = await execute(hundredNodes(), 'live');
  const peaks = Object.values(result.nodes).map((node) => Number(node.peakMemoryBytes));
  const factor = Math.max(...peaks) / bareBytes;
  return {
    what: 'Node processes',
    baseline: `a bare process with a NATS client: ${formatBytes(bareBytes)}`,
    target: '100, `valid`, each within 1.3× its memory',
    measured: `${peaks.length}, ${verdictOf(result)}; ${(median(peaks)! / bareBytes).toFixed(2)}× median, ${factor.toFixed(2)}× largest`,
    met: result.fidelity.verdict === 'valid' && factor <= MEMORY_FACTOR,
  };
}

/** From starting the command until it says that it measures. */
async function demoReadyMs(): Promise<number> {
  const out = mkdtempSync(join(tmpdir(), 'streambed-'));
  const startMs = performance.now();
  const command = spawn(process.execPath, [
    compiledModule('cli/main.js'),
    'run',
    'demo',
    '--out',
    out,
  ]);
  let readyMs = Infinity;
  command.stderr.on('data', (text: Buffer) => {
    if (readyMs < Infinity || !text.includes('measuring')) return;
    readyMs = performance.now() - startMs;
    command.kill('SIGINT');
  });
  await once(command, 'exit');
  rmSync(out, { recursive: true });
  return readyMs;
}

export async function measure(): Promise<Row[]> {
  const readyMs = median([await demoReadyMs(), await demoReadyMs(), await demoReadyMs()])!;
  const measured = `${(readyMs / 1000).toFixed(1)} s`;
  return [
    await hundredRow(),
    { what: '`demo` ready', target: '3 s', measured, met: readyMs <= READY_TARGET_MS },
  ];
}
