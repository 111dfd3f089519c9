import fc from 'fast-check';
import { DOMParser, parseHTML } from 'linkedom';
import { describe, expect, test } from 'vitest';
import { categoryScale, numberScale } from '../../../../testbed/report/charts/axes.js';
import type { Chart } from '../../../../testbed/report/charts/chart.js';
import { chartSvg } from '../../../../testbed/report/charts/draw.js';
import { renderPage } from '../../../../testbed/report/charts/page.js';

const AWKWARD = '</title></svg><b id="x">&amp; "q" \'r\'';

const chart = (kind: Chart['kind'], ...series: [number | string, number][][]): Chart => ({
  kind,
  title: 'Title',
  x: { label: 'Capacity (GB)' },
  y: { label: 'Hits (%)' },
  series: series.map((points, index) => ({
    name: `s${index}`,
    points: points.map(([x, y]) => ({ x, y })),
  })),
});
const parseSvg = (drawn: Chart) =>
  new DOMParser().parseFromString(chartSvg(drawn), 'image/svg+xml');
const barsOf = (drawn: Chart) =>
  [...parseSvg(drawn).querySelectorAll('[aria-label="rect"] rect')].map((bar) =>
    Object.fromEntries(
      ['x', 'y', 'width', 'height'].map((key) => [key, Number(bar.getAttribute(key))]),
    ),
  );

describe('a chart', () => {
  test('has bars side by side, with heights in proportion', () => {
    const [first, second] = barsOf(chart('bars', [['a', 10]], [['a', 30]]));
    expect(second.height / first.height).toBeCloseTo(3, 2);
    expect(second.x).toBeCloseTo(first.x + first.width, 1);
  });

  test('stacks bars one upon another', () => {
    const [lower, upper] = barsOf(chart('stacked-bars', [['a', 10]], [['a', 30]]));
    expect(upper.x).toBe(lower.x);
    expect(upper.y + upper.height).toBeCloseTo(lower.y, 1);
  });

  test('draws a confidence interval that reaches from low to high', () => {
    const drawn = chart('bars', [['a', 10]]);
    Object.assign(drawn.series[0].points[0], { low: 5, high: 15 });
    const rule = parseSvg(drawn).querySelector('[aria-label="rule"] line');
    const length = Math.abs(rule.getAttribute('y1') - rule.getAttribute('y2'));
    expect(length).toBeCloseTo(barsOf(drawn)[0].height, 1);
  });

  test('leaves a gap in a line where a value is missing', () => {
    const points = [1, 2, NaN, 4, 5].map((y, x) => [x, y]);
    expect(
      parseSvg(chart('lines', points)).querySelectorAll('[aria-label="line"] path'),
    ).toHaveLength(2);
  });

  test('shows both of two lines that coincide', () => {
    const points = [1, 2].map((x) => [x, x]);
    const lines = parseSvg(chart('lines', points, points)).querySelectorAll('[aria-label="line"]');
    const [under, over] = [...lines].map((line) => Number(line.getAttribute('stroke-width')));
    expect(under).toBeGreaterThan(over);
  });

  test('says so when it has nothing to show', () => {
    expect(chartSvg(chart('lines'))).toContain('Nothing was measured');
    const zeros = { ...chart('lines', [[1, 0]]), y: { label: 'y', log: true } };
    expect(chartSvg(zeros)).toContain('Nothing was measured');
  });

  test('stays small however many points it has', () => {
    const points = Array.from({ length: 20_000 }, (_, x) => [x, x % 7]);
    for (const kind of ['lines', 'bars'])
      expect(chartSvg(chart(kind, points)).length).toBeLessThan(60_000);
  });
});

describe('an axis', () => {
  test('holds its values, with a few ticks inside it', () => {
    const values = fc.array(fc.double({ min: 1e-6, max: 1e12, noNaN: true }), { minLength: 1 });
    fc.assert(
      fc.property(values, fc.boolean(), (some, log) => {
        const { domain, ticks } = numberScale({ label: '', log }, some, 5);
        expect(domain[0]).toBeLessThan(domain[1]);
        expect(domain[0]).toBeLessThanOrEqual(Math.min(...some) + 1e-8 * domain[1]);
        expect(domain[1]).toBeGreaterThanOrEqual(Math.max(...some) * (1 - 1e-8));
        expect(ticks.length).toBeGreaterThanOrEqual(2);
        expect(ticks.length).toBeLessThanOrEqual(10);
      }),
    );
  });

  test('slants names only where they would collide', () => {
    expect(categoryScale(['lru', 'lrlfu'], 400).slantDegrees).toBe(0);
    expect(
      categoryScale(['a rather long name', 'and another one', 'a third'], 200).slantDegrees,
    ).toBeGreaterThan(0);
  });
});

describe('names stay text', () => {
  const named: Chart = {
    kind: 'bars',
    title: AWKWARD,
    x: { label: AWKWARD },
    y: { label: `${AWKWARD}\u0007` },
    series: [AWKWARD, 'other'].map((name) => ({ name, points: [{ x: AWKWARD, y: 1 }] })),
  };

  test('in a page', () => {
    const table = { kind: 'table', title: AWKWARD, columns: [AWKWARD], rows: [[AWKWARD]] };
    const { document } = parseHTML(
      renderPage(AWKWARD, AWKWARD, [
        { title: `${AWKWARD}.`, caption: AWKWARD, figures: [named, table] },
      ]),
    );
    expect(document.querySelector('#x')).toBeNull();
    for (const part of ['h1', '.intro', '.caption', 'figcaption', '.legend li', 'th', 'td']) {
      expect(document.querySelector(part).textContent).toBe(AWKWARD);
    }
  });

  test('in an SVG file', () => {
    expect(parseSvg(named).querySelector('#x')).toBeNull();
    expect(parseSvg(named).querySelector('[aria-label="x-axis label"]').textContent).toBe(AWKWARD);
    expect(chartSvg(named)).not.toContain('\u0007');
  });
});

test('a long table says how many rows it leaves out', () => {
  const rows = Array.from({ length: 2000 }, (_, index) => [index]);
  const figures = [{ kind: 'table', title: '', columns: ['n'], rows }];
  expect(renderPage('', '', [{ title: '', caption: '', figures }])).toContain(
    'and 1,500 more rows',
  );
});
