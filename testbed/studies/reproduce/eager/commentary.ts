import type { Commentary } from '../paper.js';

const LEFT_OPEN =
  'The placement here is proven optimal. The paper gives neither its number of objects nor its ' +
  'channel equations, and the table "What the paper leaves open" shows that both move the ' +
  'optimum. That they are the cause here is a guess.';

export const COMMENTARY: Commentary = {
  places: {
    'Section C.2': ['symmetry'],
    'Section D': ['leading-share'],
    'Section D.1': ['double-capacity-light'],
    'Section D.1, Figure 1': ['dearer-channels', 'fig1-alike', 'fig1-selfish', 'fig1-homogeneous'],
    'Section D.1, Figure 2': ['fig2-least-popular', 'fig2-selfish', 'fig2-leading-sets'],
    'Section D.1, footnote 3': ['footnote3'],
    'Section D.2, Figure 3': ['fig3-compromise', 'fig3-unstable'],
    'Section D.2, Figure 4': ['double-capacity-heavy', 'fig4-social-is-selfish', 'fig4-identical'],
    'Section D.3, Figures 5 to 7': ['tastes-alike', 'tastes-diverge'],
    'Section D.4': ['many-leading-sets', 'tastes-leading-sets'],
  },
  reasons: {
    'leading-share': "The paper's own sizes give 13 of 189 units, which rounds to 6.9%.",
    'fig1-homogeneous': LEFT_OPEN,
    'fig2-leading-sets':
      'The count depends on the number of objects, which the paper does not give. With 50 in ' +
      'place of 100 it is 32, as the table "What the paper leaves open" shows.',
    footnote3: LEFT_OPEN,
    'fig4-social-is-selfish': LEFT_OPEN,
    'fig4-identical': LEFT_OPEN,
    'tastes-leading-sets':
      'At the strongest preference a few objects are worth caching whole. Section D.3 itself ' +
      'finds "a greater tendency" for that among the least popular, against the summary in D.4.',
    symmetry:
      "The paper's argument does not hold. Symmetry makes the proxies' problems alike, but one " +
      "that moves alone does not pay for what it adds to the others' shares of the origin's streams.",
  },
};
