import type { Commentary } from '../paper.js';

export const COMMENTARY: Commentary = {
  places: {
    'Section 2.2': ['patching', 'continuous-playback'],
    'Section 2.2, Equations 1 to 3': ['equation-1', 'fixed-grid'],
    'Section 2.2, Equation 5': ['equation-5'],
    'Section 2.2, Equation 6': ['equation-6-cold', 'equation-6-patches'],
    'Section 3.1, Figure 2': ['rate-falls', 'curves-overlap'],
    'Section 3.3, Figure 4': ['cached-patches'],
    'Section 4.2': ['diminishing-gains'],
    'Section 4.2, Figure 5': ['pseudocode'],
    'Section 5.1, Figure 6': ['a1-optimal', 'beats-batching'],
    'Section 5.1, Figure 7': ['a1-jitter', 'batching-infeasible', 'batching-threshold'],
    'Section 5.2, Figures 8 and 9': ['a1-bandwidth'],
  },
  reasons: {
    'a1-optimal':
      'A greedy choice is optimal only on convex curves, and these are not convex. On their ' +
      'convex hulls the same algorithm is all but optimal.',
    'a1-bandwidth':
      'A1 takes no account of bandwidth, and here it stops where the limit binds. The paper gives ' +
      'no rule for stopping and no request rate. That its limits hardly bound is a guess.',
    'batching-threshold':
      'The threshold grows with the request rate, as the three measured for batching alone show, ' +
      'and the paper does not give its rate.',
    'diminishing-gains':
      'The number of batches in a cycle is whole, and each change of it puts a kink in the curve. ' +
      'The paper argues only that the curves fall, which is not enough.',
    pseudocode: 'The printed gain has its sign reversed, so each step takes the least saving.',
    patching:
      'The window is N·b, which is 0 when b is. The equations then describe one stream for each viewer.',
    'equation-6-cold': 'The equation leaves out the prefix of the request that opens a cycle.',
    'equation-6-patches':
      'The equation counts a cached patch once, but the proxy sends it to each batch.',
    'fixed-grid':
      'Equation 3 holds if a request opens each cycle. On the fixed grid of the text a cycle ' +
      'begins before its first request, so cycles are shorter and there are more streams.',
    'equation-5':
      'The equation holds every byte of a patch for the whole window, though most are fetched late in it.',
    'continuous-playback':
      "Unless the slot's length divides the batch's, a slot can straddle two batches, and its " +
      'first viewers get the suffix too late. Slots that restart with each batch avoid that.',
  },
};
