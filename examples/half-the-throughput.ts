import type { AbrFactory } from 'streambed';

/** The highest rate within half of the last download's throughput, and the lowest when the buffer is nearly empty. */
const rule: AbrFactory = ({ bitratesKbps, segmentMs }) => {
  let kbps = 0;
  return {
    downloaded({ bytes, elapsedMs }) {
      kbps = (8 * bytes) / elapsedMs;
    },
    choose({ bufferMs }) {
      const level = bitratesKbps.findLastIndex((rate) => rate <= kbps / 2);
      return bufferMs < segmentMs ? 0 : Math.max(0, level);
    },
  };
};

export default rule;
