import type { Commentary } from '../paper.js';

export const COMMENTARY: Commentary = {
  places: {
    'Section 4.2, Figure 3(a)': ['hits-rise-with-skew'],
    'Section 4.2, Figure 3(b)': ['hits-fall-with-diversity'],
    'Section 4.3, Figure 3': ['mpr-hits-over-skews', 'mpr-hits-over-diversities'],
    'Sections 3.1 and 4.3': ['mpr-maximises-profit'],
  },
  reasons: {
    'mpr-maximises-profit':
      "MPR's knapsack adds up the profits of a video's versions, which overlap, so its choice is " +
      'not the best. The policy knapsack-delay allows for that, and does save more than AE.',
    'hits-fall-with-diversity':
      'Sizes, capacity and delays all grow in proportion to Φ, so it only rescales the model. ' +
      "That the paper's slight fall was chance is a guess.",
  },
};
