import { expect, it } from 'vitest';
import { chartsOf } from '../../../../testbed/studies/sweep/plots.js';
import { combinationsOf, parseVariations } from '../../../../testbed/studies/sweep/variation.js';

/** The mean of each cell is its number. */
function chartsFor(...texts: string[]) {
  const variations = parseVariations(texts);
  const cells = combinationsOf(variations).map((values, mean) => ({
    values,
    label: '',
    readings: [],
    estimates: new Map([['y', { mean, low: mean - 1, high: mean + 1, runs: 2, invalidRuns: 0 }]]),
  }));
  const varied = variations.map(({ name }) => name);
  return chartsOf({ varied, cells, figures: ['y'], headlines: ['y'] }, 'y');
}

it('places quantities in order, in the unit of the first', () => {
  const [chart] = chartsFor('latency=500ms,1s,100ms', 'nodes.b1.policy=a,b');
  expect(chart).toMatchObject({ kind: 'lines', x: { label: 'latency (ms)', log: false } });
  expect(chart.series.map(({ name }) => name)).toEqual(['policy=a', 'policy=b']);
  expect(chart.series[1].points).toEqual([
    { x: 100, y: 5, low: 4, high: 6 },
    { x: 500, y: 1, low: 0, high: 2 },
    { x: 1000, y: 3, low: 2, high: 4 },
  ]);
});

it('takes a logarithmic axis for a wide range, unless it reaches zero', () => {
  expect(chartsFor('x=1MB,1GB')[0].x.log).toBe(true);
  expect(chartsFor('x=0,1,1000')[0].x.log).toBe(false);
});

it.each(['x=lrlfu,lru-i', 'x=10%,1GB', 'x=null,5'])('draws bars for %s', (text) => {
  expect(chartsFor(text)[0].kind).toBe('bars');
});

it('spreads more curves than can be told apart over several charts', () => {
  const charts = chartsFor('x=1,2', 'p=a,b,c', 'q=d,e,f');
  expect(charts.map(({ title }) => title)).toEqual(['y, q=d', 'y, q=e', 'y, q=f']);
  expect(charts[0].series.map(({ name }) => name)).toEqual(['p=a', 'p=b', 'p=c']);
});
