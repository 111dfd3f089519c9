import { describe, expect, it } from 'vitest';
import { chooseBaseline, differencesFrom } from '../../../../testbed/studies/sweep/differences.js';
import { parseLabels } from '../../../../testbed/studies/sweep/labels.js';
import { chartsOf } from '../../../../testbed/studies/sweep/plots.js';
import { combinationsOf, parseVariations } from '../../../../testbed/studies/sweep/variation.js';

const variations = parseVariations(['size=1GB,2GB', 'a.policy,b.policy=lru,arc']);

/** A seed adds a hundred times itself to every cell, and arc adds the seed. One run of arc is missing. */
const summary = {
  varied: variations.map(({ name }) => name),
  figures: ['totals.y'],
  headlines: ['totals.y'],
  cells: combinationsOf(variations).map((values) => ({
    values,
    label: '',
    estimates: new Map([['totals.y', { mean: 1, runs: 3, invalidRuns: 0 }]]),
    readings: (values.join() === '2GB,arc' ? [3] : [1, 2, 3]).map((seed) => ({
      trial: { seed },
      status: 'done',
      figures: new Map([['totals.y', 100 * seed + (values[1] === 'arc' ? seed : 0)]]),
    })),
  })),
};

describe('differences between cells', () => {
  const estimatesFrom = (text?: string) =>
    differencesFrom(summary, chooseBaseline(variations, text)).cells.map(({ estimates }) =>
      estimates.get('totals.y'),
    );

  it('are paired by seed, from the first curve', () => {
    const [own, paired, , lone] = estimatesFrom();
    expect(own).toMatchObject({ mean: 0, low: 0, high: 0 });
    expect(paired.mean).toBe(2);
    expect(paired.high - paired.mean).toBeCloseTo(4.3027 / Math.sqrt(3));
    expect(lone).toEqual({ mean: 3, runs: 1, invalidRuns: 0 });
  });

  it('can be taken from any value that is varied, and from no other', () => {
    expect(estimatesFrom('b.policy=arc')[0].mean).toBe(-2);
    expect(() => estimatesFrom('b.policy=fifo')).toThrow('--baseline b.policy=fifo');
  });
});

describe('labels', () => {
  it('rename a figure, an axis and values', () => {
    const texts = ['totals.y=Hits', 'size=Cache (GB)', 'lru=LRU (k=1)', 'a.policy=arc=ARC'];
    const [chart] = chartsOf(summary, 'totals.y', parseLabels(texts, variations, []));
    expect(chart).toMatchObject({
      x: { label: 'Cache (GB)' },
      y: { label: 'Hits' },
      isForPrint: true,
    });
    expect(chart.series.map(({ name }) => name)).toEqual(['LRU (k=1)', 'ARC']);
  });

  it.each(['fifo=FIFO', 'size', 'size='])('refuse %s', (text) => {
    expect(() => parseLabels([text], variations, [])).toThrow(`--label ${text}:`);
  });
});
