import { deliveredShare } from './harness.js';
import { bareMegabytesPerS } from './peers/bare-nats.js';
import type { Row } from './row.js';

const FRAME_BYTES = 64 * 1024;
const TARGET_SHARE = 0.8;
const KEPT_RATE = 0.98;

/** Lowers a link's rate from the bare client's, a tenth at a time, until the link keeps it. */
export async function measure(): Promise<Row[]> {
  const bare = await bareMegabytesPerS(FRAME_BYTES);
  let own = 0;
  for (let tenths = 10; tenths > 0 && own === 0; tenths--) {
    const offered = (bare * tenths) / 10 + 1;
    const share = await deliveredShare(Math.round(8 * offered), 'real');
    if (share >= KEPT_RATE) own = share * offered;
  }
  return [
    {
      what: 'Real bytes over one hop, checked',
      baseline: `bare \`nats\`: ${bare.toFixed(0)} MB/s`,
      target: '80% of it',
      measured: `${own.toFixed(0)} MB/s, ${((100 * own) / bare).toFixed(0)}%`,
      met: own >= TARGET_SHARE * bare,
    },
  ];
}
