import { parseHTML } from 'linkedom';
import { describe, expect, it } from 'vitest';
import { faultsInForce } from '../../../testbed/control/dashboard/controls.js';
import type { Chart } from '../../../testbed/report/charts/chart.js';
import { chartSvg } from '../../../testbed/report/charts/draw.js';
import { chartFigure } from '../../../testbed/report/charts/figures.js';
import { markup } from '../../../testbed/report/charts/markup.js';
import { readAsset } from '../../../testbed/report/charts/page.js';
import { criticalPath } from '../../../testbed/report/critical-path.js';
import { slowestStartsSection } from '../../../testbed/report/slowest-starts.js';
import { timelineSection } from '../../../testbed/report/timeline.js';
import { topologySection } from '../../../testbed/report/topology.js';
import { BOX } from '../../../testbed/report/tree-layout.js';
import { prefixSection } from '../../../testbed/report/viewers.js';
import { formatMbps } from '../../../testbed/report/wording.js';
import { faults, run } from '../../support/scenarios.js';

const select = (source: string, selector: string) => [
  ...parseHTML(`<main>${source}</main>`).document.querySelectorAll(selector),
];

const CDN = {
  version: 1,
  catalog: { videos: 5, length: { min: '2s', max: '2s' }, bitrate: '100kbps', block: '1s' },
  nodes: {
    origin: { role: 'origin' },
    shield: { role: 'cache', parent: 'origin', capacity: '1GB' },
    ...Object.fromEntries(
      [1, 2, 3].flatMap((n) => [
        [`e${n}`, { role: 'cache', parent: 'shield', fallback: 'origin', capacity: '1GB' }],
        [
          `c${n}`,
          { role: 'community', parent: `e${n}`, fallback: `e${(n % 3) + 1}`, arrivals: '3/s' },
        ],
      ]),
    ),
  },
  faults: [{ at: '1s', kill: 'e1' }],
  run: { duration: '4s', payload: 'sized' },
};

/** Points along a path of the commands that the drawing uses. */
function pointsOn(path: string) {
  const points = [];
  let [x, y] = [0, 0];
  for (const [, command, rest] of path.matchAll(/([MCHVQq])([^MCHVQq]*)/g)) {
    const numbers = rest.split(/[ ,]/).map(Number);
    const pairs = numbers.flatMap((value, at) => (at % 2 ? [] : [[value, numbers[at + 1]]]));
    const controls =
      { H: [[numbers[0], y]], V: [[x, numbers[0]]], q: pairs.map(([dx, dy]) => [x + dx, y + dy]) }[
        command
      ] ?? pairs;
    for (let share = 0; command !== 'M' && share <= 1; share += 0.02) {
      let level = [[x, y], ...controls];
      const between = (from, to) => from.map((value, axis) => value + share * (to[axis] - value));
      while (level.length > 1) level = level.slice(1).map((to, at) => between(level[at], to));
      points.push(level[0]);
    }
    [x, y] = controls.at(-1);
  }
  return points;
}

function crossedLabels(source: string) {
  const points = select(source, '.wire path').flatMap((path) => pointsOn(path.getAttribute('d')));
  return select(source, '.wire text')
    .filter((label) => {
      const [right, base] = ['x', 'y'].map((name) => Number(label.getAttribute(name)));
      const left = right - 6.2 * label.textContent.length;
      return points.some(([x, y]) => left < x && x < right && base - 9 < y && y < base);
    })
    .map((label) => label.textContent);
}

describe('the drawing of a topology', () => {
  it('keeps fallback links clear of every label', async () => {
    const { source } = topologySection((await run(CDN, 'sim')).result);
    expect(select(source, '.wire.side')).toHaveLength(6);
    expect(crossedLabels(source)).toEqual([]);
  });

  it("labels the links on which a cluster's video reaches viewers", async () => {
    const { result } = await run('cluster', 'sim', ['run.duration=8s', 'run.payload=sized']);
    const { source } = topologySection(result);
    const senders = result.links.filter(
      (link) => link.to === 'c1' && link.bytesByTraffic.video > 0,
    );
    expect(senders.length).toBeGreaterThan(2);
    for (const { from } of senders) {
      const [label] = select(source, `.wire[data-target="c1 – ${from}"] text`);
      expect(label.textContent).toMatch(new RegExp(`^${from}: .*bps`));
    }
    expect(crossedLabels(source)).toEqual([]);
  });
});

describe('the drawing of a route', () => {
  async function drawn(edges, cities, more = {}) {
    const cache = { role: 'cache', parent: 'origin', capacity: '1GB' };
    const city = { role: 'community', parent: 'edge', route: 'hash', arrivals: '5/s' };
    const nodes = {
      origin: { role: 'origin' },
      edge: { ...cache, count: edges },
      city: { ...city, count: cities },
      ...more,
    };
    const { result } = await run({ ...CDN, nodes, faults: [] }, 'sim', ['run.duration=2s']);
    const { source } = topologySection(result);
    const places = select(source, '.node').map((node) => [
      node.dataset.target,
      node
        .getAttribute('transform')
        .match(/[-\d.]+/g)
        .map(Number),
    ]);
    return { result, source, places: Object.fromEntries(places) };
  }

  it.each([
    [4, 2],
    [2, 4],
  ])('favours none of %d members, for %d communities', async (edges, cities) => {
    const { result, source, places } = await drawn(edges, cities);
    const middleOf = (group, last) => (places[`${group}1`][1] + places[group + last][1]) / 2;
    expect(middleOf('city', cities)).toBe(middleOf('edge', edges));
    expect(select(source, '.wire.side, .side-links')).toEqual([]);
    expect(select(source, '.wire[data-target^="city1"] path')).toHaveLength(edges);
    const toCity = result.links.filter(({ to }) => to === 'city1');
    const total = formatMbps(toCity.reduce((mbps, link) => mbps + link.meanMbps, 0));
    expect(
      select(source, '.wire text')
        .map((text) => text.textContent)
        .join(),
    ).toContain(total);
    expect(select(source, 'li[data-target="city1"]')[0].textContent).toContain('↑ edge1, edge2');
    expect(crossedLabels(source)).toEqual([]);
  });

  it("leaves room for a member's own children", async () => {
    const town = { role: 'community', parent: 'edge2', arrivals: '1/s' };
    const { source, places } = await drawn(3, 2, { town });
    for (const city of ['city1', 'city2']) {
      expect(Math.abs(places[city][1] - places.town[1])).toBeGreaterThan(BOX.heightPx);
    }
    expect(crossedLabels(source)).toEqual([]);
  });
});

describe("a CDN's report", () => {
  it('cites no thesis, and lists only the causes of delay that occurred', async () => {
    const { result } = await run(CDN, 'sim');
    expect(prefixSection(result).source).not.toMatch(/thesis/);
    const legend = select(markup`${slowestStartsSection(result)}`.source, '.legend')[0].textContent;
    expect(legend).toContain('propagation');
    expect(legend).not.toContain('handshake');
  });

  it('blames a timeout behind a last mile on the cache that was silent', async () => {
    const overrides = ['nodes.c1.access={ latency: 5ms }', faults({ at: '1s', kill: 'e1' })];
    const [start] = (await run(CDN, 'sim', overrides)).result.slowestStarts;
    expect(criticalPath(start).map(({ label }) => label)).toContain(
      '(viewer) gets no answer from e1',
    );
  });
});

describe('a chart', () => {
  const chartOf = (kind: Chart['kind'], ...series: number[][]): Chart => ({
    kind,
    title: 'Stalls',
    x: { label: 'x' },
    y: { label: 'Stalls' },
    series: series.map((ys, index) => ({
      name: `s${index}`,
      points: ys.map((y, x) => ({ x, y })),
    })),
  });
  const valuesOf = (chart: Chart, selector: string, attribute: string) =>
    select(chartSvg(chart), selector).map((part) => part.getAttribute(attribute));

  it('of nothing but zeros is a sentence', () => {
    const { source } = chartFigure(chartOf('bars', [0, 0], [0, 0]), 'half');
    expect(source).toContain('Every value is zero.');
    expect(source).not.toContain('<svg');
  });

  it('breaks each line that lies on others, so that their colours alternate', () => {
    const chart = chartOf('lines', [1, 2, 3], [1, 2, 3], [1, 2, 4], [5, 6, 7]);
    const dashes = valuesOf(chart, '[aria-label="line"]', 'stroke-dasharray');
    expect(dashes).toEqual([null, '9 9', '6 12', null]);
  });

  it('for print tells series apart without colour, and says its title once', () => {
    const [lines, bars] = (['lines', 'bars'] as const).map((kind) => ({
      ...chartOf(kind, [1], [2], [3], [4], [5], [6]),
      isForPrint: true,
    }));
    expect(new Set(valuesOf(lines, '[aria-label="line"]', 'stroke-dasharray')).size).toBe(6);
    expect(new Set(valuesOf(lines, '[aria-label="dot"] path', 'd')).size).toBe(6);
    expect(new Set(valuesOf(bars, 'pattern path', 'd')).size).toBe(6);
    for (const fill of valuesOf(bars, '[aria-label="rect"]', 'fill')) {
      expect(select(chartSvg(bars), `pattern${fill.slice(4, -1)}`)).toHaveLength(1);
    }
    expect(
      select(chartSvg(lines), 'text').filter((text) => text.textContent === 'Stalls'),
    ).toHaveLength(1);
  });
});

it('the slowest start does not fall towards the present while viewers wait', async () => {
  const { result } = await run(CDN, 'sim');
  const timeline = [3500, 2500, 1500, 500].map((longestWaitMs, index) => ({
    ...result.timeline[index],
    waiting: 1,
    longestWaitMs,
  }));
  const { source } = markup`${timelineSection({ ...result, timeline })}`;
  expect(new Set(source.match(/(?<=slowest, [\d.]+: )[\d,]+/g))).toEqual(new Set(['3,500']));
});

it('the dashboard says that no fault is in force only once the run has said so', () => {
  expect(readAsset('control/dashboard/dashboard.css')).not.toContain('No fault');
  expect(markup`${faultsInForce({ openFaults: () => [] })}`.source).toContain(
    'No fault is in force.',
  );
});
