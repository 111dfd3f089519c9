/**
 * The thesis values what is cached at weight / (T − T′), T′ being the video's last request.
 * Its two policies differ only in the weight.
 */
export interface Valuation {
  prefixWeight(requests: number): number;
  segmentWeight(requests: number, segmentNumber: number): number;
}

/** LRLFU: RF / (T − T′), for the whole video. */
export const lrlfu: Valuation = {
  prefixWeight: (requests) => requests,
  segmentWeight: (requests) => requests,
};

/** LRU-i: 1 / ((T − T′) × i) for segment i, and plain LRU among prefixes. */
export const lruI: Valuation = {
  prefixWeight: () => 1,
  segmentWeight: (_requests, segmentNumber) => 1 / segmentNumber,
};
