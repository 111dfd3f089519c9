// Downloads over the kernel's TCP, between network namespaces, beside the same on the model.
import { setTimeout as sleep } from 'node:timers/promises';
import { quantileOfSorted } from '../../model/statistics.js';
import { formatBytes, formatShare } from '../../topology/format.js';
import { execute, oneHop } from './harness.js';
import { Namespaces, obstacleTo } from './peers/namespaces.js';
import type { Row } from './row.js';

interface Download {
  congestion: 'cubic' | 'bbr';
  rttMs: number;
  mbps: number;
  bytes: number;
}

const DOWNLOADS: Download[] = [
  { congestion: 'cubic', rttMs: 60, mbps: 12, bytes: 100_000 },
  { congestion: 'cubic', rttMs: 60, mbps: 12, bytes: 1_500_000 },
  { congestion: 'cubic', rttMs: 150, mbps: 30, bytes: 600_000 },
  { congestion: 'bbr', rttMs: 60, mbps: 12, bytes: 1_500_000 },
  { congestion: 'bbr', rttMs: 150, mbps: 30, bytes: 600_000 },
];
const QUEUE_MS = 100;
const REPEATS = 7;
const ALLOWED_ERROR = 0.1;
/** `tbf` counts the Ethernet header too, where the model's rate is that of IP packets. */
const ETHERNET_SHARE = 1514 / 1500;

async function kernelMs({ congestion, rttMs, mbps, bytes }: Download): Promise<number> {
  const network = new Namespaces();
  try {
    await network.delayBy(rttMs / 2);
    for (const side of ['left', 'right'] as const) {
      // The delay is added outside the kernel, which takes whole packets with their checksums.
      network.run(side, 'ethtool -K wire tso off gso off tx off');
      network.run(side, 'sysctl -q net.ipv4.tcp_no_metrics_save=1');
      network.useCongestionControl(side, congestion);
    }
    const shaper = `rate ${Math.round(1000 * mbps * ETHERNET_SHARE)}kbit burst 3028`;
    network.run(
      'middle',
      `tc qdisc add dev left root tbf ${shaper} limit ${125 * mbps * QUEUE_MS}`,
    );
    const [server, client] = (['right', 'left'] as const).map(async (side, index) => {
      await sleep(500 * index);
      return network.runPeer(side, 'tcp-download.js', index ? 'fetch' : 'serve', bytes, REPEATS);
    });
    const [, printed] = await Promise.all([server!, client!]);
    return quantileOfSorted(Float64Array.from(JSON.parse(printed) as number[]).sort(), 0.5)!;
  } finally {
    network.close();
  }
}

async function modelMs({ congestion, rttMs, mbps, bytes }: Download): Promise<number> {
  const run = { requests: 1, payload: 'sized' };
  const scenario = oneHop({
    latencyMs: rttMs / 2,
    mbps,
    segmentBytes: bytes,
    arrivals: '1/s',
    run,
  });
  const set = [`transport.congestion=${congestion}`, `links.0.queue=${QUEUE_MS}ms`];
  return (await execute(scenario, 'sim', set)).totals.startupMs!.p50!;
}

export async function measure(): Promise<Row[]> {
  const obstacle = obstacleTo('tc', 'ethtool', 'sysctl', 'vde_switch', 'wirefilter');
  const rows: Row[] = [];
  for (const download of DOWNLOADS) {
    const { congestion, rttMs, mbps, bytes } = download;
    const linuxMs = obstacle ? NaN : await kernelMs(download);
    const ownMs = await modelMs(download);
    const error = Math.abs(ownMs / linuxMs - 1);
    rows.push({
      what: `${formatBytes(bytes)} with ${congestion}, ${rttMs} ms and ${mbps} Mbit/s`,
      baseline: obstacle ?? `Linux: ${linuxMs.toFixed(0)} ms`,
      target: '10%',
      measured: `${ownMs.toFixed(0)} ms${obstacle ? '' : `, ${formatShare(error)} off`}`,
      met: error <= ALLOWED_ERROR,
    });
  }
  return rows;
}
