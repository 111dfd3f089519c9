import { deliveredShare } from './harness.js';
import { Namespaces, obstacleTo } from './peers/namespaces.js';
import type { Row } from './row.js';

const CASES = [
  [0.1, 'real'],
  [10, 'real'],
  [100, 'real'],
  [500, 'real'],
  [1000, 'sized'],
  [10_000, 'sized'],
] as const;
/** Beyond this the probe, not the kernel, would be measured. */
const FASTEST_PROBE_MBPS = 1000;
const UDP_IP_ETHERNET_BYTES = 42;
const ALLOWED_ERROR = 0.005;

const shown = (share: number): string => `${(100 * Math.abs(share - 1)).toFixed(2)}%`;

/** Offers a token bucket more than its rate, and times what comes out once its burst is spent. */
async function tokenBucketShare(mbps: number): Promise<number> {
  const network = new Namespaces();
  try {
    const bytesPerMs = 125 * mbps;
    const bytes = mbps > 10 ? 8000 : 500;
    const wireBytes = bytes + UDP_IP_ETHERNET_BYTES;
    network.bridge('bridge', 'left', 'right');
    for (const side of ['left', 'right'] as const) {
      network.run(side, 'ip link set wire mtu 9000');
      network.run('middle', `ip link set ${side} mtu 9000`);
    }
    const burstBytes = Math.max(2 * wireBytes, 4 * bytesPerMs);
    network.run(
      'middle',
      `tc qdisc add dev right root tbf rate ${1000 * mbps}kbit burst ${burstBytes} latency 200ms`,
    );
    const perMs = (1.2 * bytesPerMs) / wireBytes;
    const times = await network.probe(Math.round(4000 * perMs), bytes, perMs);
    const steady = times.slice(Math.floor(times.length / 4));
    return ((steady.length - 1) * wireBytes) / (steady.at(-1)![1] - steady[0]![1]) / bytesPerMs;
  } finally {
    network.close();
  }
}

export async function measure(): Promise<Row[]> {
  const rows: Row[] = [];
  for (const [mbps, payload] of CASES) {
    const peer =
      mbps > FASTEST_PROBE_MBPS
        ? undefined
        : (obstacleTo('tc') ?? shown(await tokenBucketShare(mbps)));
    const share = await deliveredShare(mbps, payload);
    rows.push({
      what: `Rate error at ${mbps.toLocaleString('en-US')} Mbit/s, ${payload}`,
      baseline: peer && `kernel \`tbf\`: ${peer}`,
      target: '0.5%',
      measured: shown(share),
      met: Math.abs(share - 1) <= ALLOWED_ERROR,
    });
  }
  return rows;
}
