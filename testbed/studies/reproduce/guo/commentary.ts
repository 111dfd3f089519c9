import type { Commentary } from '../paper.js';

export const COMMENTARY: Commentary = {
  places: {
    'Section V-B, Figure 6': ['dff-near-optimal', 'equal-when-flat', 'sff-saturates-two'],
    'Section V-B.1, Figure 7': ['sff-catches-up'],
    'Section V-B.1, Figure 8': ['dff-best'],
    'Section V-B.2, Figure 9': ['large-objects'],
    'Section V-C.1, Figure 10': ['mwpm-saving', 'mwpm-copies', 'mwpm-helps-until'],
    'Section V-C.2, Figure 11': ['swapping-copies'],
    'Section V-C.2, Figure 12': ['copies-fall-with-delta', 'trade-off-concave'],
    'Section V-C.2, Figure 13': ['gap-grows-with-change'],
    'Section V-C.2, Figure 14': ['mwpm-spikes', 'swapping-stays-low'],
  },
  reasons: {
    'sff-saturates-two':
      "The count changes with the seed, which draws the videos' lengths. The paper gives one " +
      'instance, and this is a mean over eight.',
    'large-objects':
      'The loss is several times larger with 10 GB, as the paper says. Its text gives no number ' +
      'for "dramatically" and no longest object, so 10% and 30 minutes are Streambed\'s.',
    'mwpm-copies':
      "The paper defines neither an object's demand nor how ranks change, and the count grows " +
      'fast with that change (Figure 13). That it reads them otherwise is a guess.',
    'trade-off-concave':
      'The paper describes copies that fall quickly as the target falls, which is what this run ' +
      'gives, and is a convex curve. That it only uses the other word is a guess.',
    'mwpm-helps-until':
      'Members that are full and differ in size cannot exchange their bundles, so from a skew ' +
      'of 1.1 MWPM has no choice. How it had one in the paper is not known.',
  },
};
