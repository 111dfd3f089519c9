import { median } from '../../model/statistics.js';
import { deliveredShare } from './harness.js';
import { bareMegabytesPerS } from './peers/bare-nats.js';
import type { Row } from './row.js';

const FRAME_BYTES = 64 * 1024;
const TARGET_SHARE = 0.8;
const PAIRS = 7;

/** Each sends a gigabyte in turn, over a link set to the rate that the bare client just had. */
export async function measure(): Promise<Row[]> {
  const pairs: { bare: number; share: number }[] = [];
  while (pairs.length < PAIRS) {
    const bare = Math.round(await bareMegabytesPerS(FRAME_BYTES));
    pairs.push({ bare, share: await deliveredShare(8 * bare, 'real') });
  }
  const shares = pairs.map(({ share }) => share);
  const ownRate = median(pairs.map(({ bare, share }) => bare * share))!;
  const [least, middle] = [Math.min(...shares), median(shares)!].map((share) =>
    Math.round(100 * share),
  );
  return [
    {
      what: 'Real bytes over one hop, checked',
      baseline: `bare \`nats\`: ${median(pairs.map(({ bare }) => bare))!} MB/s`,
      target: '80% of it',
      measured: `${ownRate.toFixed(0)} MB/s; ${middle!}% at the median, ${least!}% at the least`,
      met: median(shares)! >= TARGET_SHARE,
    },
  ];
}
