import * as Plot from '@observablehq/plot';
import { DOMParser } from 'linkedom/worker';
import { axisMarks, categoryScale, numberScale, overhangOf } from './axes.js';
import { headingOf, type Axis, type Chart, type Point } from './chart.js';
import { seriesMarks, type PlacedSeries, type Spot } from './marks.js';
import { Markup, markup } from './markup.js';
import { hatchFill, hatchPattern, SWATCH, swatch } from './print-style.js';
import { colourOf, dashOf, FONT, FONT_PX, shortened, textWidthPx } from './style.js';

/** More would not show at any width, and would only make the file larger. */
const MAX_POINTS = 600;
const MARGIN = { top: 26, right: 18, bottom: 42 };

/** The project is compiled without the DOM's types. */
interface PlotElement {
  outerHTML: string;
  querySelector(selector: string): { remove(): void };
  setAttribute(name: string, value: string): void;
  removeAttribute(name: string): void;
}

export interface DrawOptions {
  widthPx: number;
  heightPx: number;
  /** By series, in place of the usual ones. */
  colours?: string[];
  /** Values that the axes must reach, beyond those of the points. */
  reach?: { x?: number[]; y?: number[] };
  /** The least left margin, for charts that stand one above another. */
  marginLeftPx?: number;
  /** Drawn beneath the series, and over them. */
  backdrop?: Plot.Markish[];
  overlay?: Plot.Markish[];
}

function canShow(value: number, { log }: Axis): boolean {
  return Number.isFinite(value) && (!log || value > 0);
}

/** Keeps the first and the last, and others at even steps. */
function thinned<Item>(items: Item[]): Item[] {
  const stride = Math.ceil(items.length / MAX_POINTS);
  return items.filter((_, index) => index % stride === 0 || index === items.length - 1);
}

/** Undefined where x is a continuous axis. */
function categoriesOf({ kind, series }: Chart): Point['x'][] | undefined {
  const places = [...new Set(series.flatMap(({ points }) => points.map(({ x }) => x)))];
  if (!places.every((x) => typeof x === 'number')) return thinned(places);
  return kind === 'lines' ? undefined : thinned(places.sort((a, b) => a - b));
}

function place(chart: Chart, categories?: Point['x'][], colours?: string[]): PlacedSeries[] {
  const indexOf = categories && new Map(categories.map((name, index) => [name, index]));
  const stacks = new Map<number, number>();
  return chart.series.map(({ name, points }, index) => {
    const spots: Spot[] = [];
    let stretch = 0;
    for (const point of indexOf ? points : thinned(points)) {
      const at = indexOf ? indexOf.get(point.x) : Number(point.x);
      if (at === undefined || !(indexOf ?? canShow(at, chart.x))) continue;
      if (canShow(point.y, chart.y)) {
        const base = stacks.get(at) ?? 0;
        if (chart.kind === 'stacked-bars') stacks.set(at, base + point.y);
        spots.push({ at, base, top: base + point.y, stretch, point });
      } else stretch++;
    }
    return { name, colour: colours?.[index] ?? colourOf(index), spots };
  });
}

/** Bars start at zero, and so do lines unless that would flatten them. */
function valuesToShow(chart: Chart, series: PlacedSeries[], reach: number[] = []): number[] {
  const values = series
    .flatMap(({ spots }) => spots)
    .flatMap(({ base, top, point: { low = NaN, high = NaN } }) => [top, base + low, base + high])
    .concat(reach)
    .filter((value) => canShow(value, chart.y));
  const least = values.reduce((a, b) => Math.min(a, b));
  if (chart.y.log) return chart.kind === 'lines' ? values : [...values, least / 2];
  const isNarrow = values.every((value) => value < 2 * least);
  return chart.kind === 'lines' && isNarrow ? values : [...values, 0];
}

/** Plot's own serialisation keeps sixteen digits of every coordinate. */
function compact(svg: string): string {
  return svg.replace(/<[^>]+>/g, (tag) => tag.replace(/(\.\d\d)\d+/g, '$1'));
}

/** The plot alone, without title or legend, in the colour of the text around it. */
export function drawChart(chart: Chart, options: DrawOptions): Markup {
  const { widthPx, heightPx, reach = {}, backdrop = [], overlay = [] } = options;
  const categories = categoriesOf(chart);
  const scope = String(widthPx);
  const series = place(chart, categories, options.colours).map((one, index) =>
    chart.isForPrint ? { ...one, hatch: hatchFill(index, scope) } : one,
  );
  const places = series.flatMap(({ spots }) => spots.map(({ at }) => at));
  if (places.length === 0) {
    return markup`<svg width="${widthPx}" height="60" viewBox="0 0 ${widthPx} 60">
      <text x="50%" y="34" text-anchor="middle" fill="currentColor" opacity="0.7"
        font-size="${FONT_PX}">Nothing was measured.</text></svg>`;
  }
  const y = numberScale(
    chart.y,
    valuesToShow(chart, series, reach.y),
    heightPx / (chart.y.log ? 42 : 60),
  );
  const leastLeftPx = Math.max(y.labelPx + 10, options.marginLeftPx ?? 0);
  const innerPx = widthPx - leastLeftPx - MARGIN.right;
  const x = categories
    ? categoryScale(categories, innerPx)
    : numberScale(chart.x, [...places, ...(reach.x ?? [])], innerPx / 70, true);
  const { leftPx, downPx } = overhangOf(x);
  const svg = Plot.plot({
    document: new DOMParser().parseFromString('<svg/>', 'image/svg+xml'),
    className: 'plot',
    width: widthPx,
    height: Math.round(heightPx + downPx),
    // The value over a bar that reaches the top must stay below the axis's label.
    marginTop: MARGIN.top + (chart.kind === 'bars' ? FONT_PX + 4 : 0),
    marginRight: MARGIN.right,
    marginBottom: Math.round(MARGIN.bottom + downPx),
    marginLeft: Math.round(Math.max(leastLeftPx, leftPx - innerPx / (2 * x.ticks.length))),
    x: { type: x.type, domain: x.domain },
    y: { type: y.type, domain: y.domain },
    marks: [
      ...backdrop,
      ...axisMarks(x, chart.x, y, chart.y),
      ...seriesMarks(chart.kind, series, categories?.length ?? 0, y.domain[0]),
      ...overlay,
    ],
  }) as unknown as PlotElement;
  svg.querySelector('style').remove();
  svg.removeAttribute('font-family');
  svg.setAttribute('font-size', String(FONT_PX));
  svg.setAttribute('overflow', 'visible');
  const hasHatches = chart.isForPrint === true && chart.kind !== 'lines';
  const patterns = markup`${hasHatches && series.map((_, index) => hatchPattern(index, scope))}`;
  return new Markup(compact(svg.outerHTML).replace(/<\/svg>$/, `${patterns.source}</svg>`));
}

/** The text of an SVG file, with title and legend, dark on white. */
export function chartSvg(chart: Chart): string {
  const heading = headingOf(chart);
  const [plotPx, paddingPx, titlePx, rowPx] = [600, 16, heading === '' ? 16 : 44, 20];
  const keyPx = (chart.isForPrint ? SWATCH.widthPx : 20) + 8;
  const keyOf = (index: number): Markup =>
    chart.isForPrint
      ? markup`<g transform="translate(0,${-SWATCH.heightPx / 2})">${swatch(chart.kind, index)}</g>`
      : markup`<path d="M0,0h20" stroke="${colourOf(index)}" stroke-width="4"
          stroke-dasharray="${dashOf(index) ?? 'none'}"/>`;
  const plot = drawChart(chart, { widthPx: plotPx, heightPx: 360 });
  const plotHeightPx = Number(/ height="(\d+)"/.exec(plot.source)![1]);
  const names = chart.series.length > 1 ? chart.series.map(({ name }) => shortened(name, 48)) : [];
  const legendPx = Math.max(0, ...names.map((name) => textWidthPx(name) + keyPx + 8));
  const width = 2 * paddingPx + Math.max(plotPx + legendPx, 1.35 * textWidthPx(heading));
  const height = titlePx + paddingPx + Math.max(plotHeightPx, MARGIN.top + rowPx * names.length);
  const legend = names.map(
    (name, index) => markup`
      <g transform="translate(${paddingPx + plotPx + 4},${titlePx + MARGIN.top + rowPx * index})">
        ${keyOf(index)}
        <text x="${keyPx}" y="4" font-size="${FONT_PX}">${name}</text>
      </g>`,
  );
  return markup`<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}"
      viewBox="0 0 ${width} ${height}" font-family="${FONT}" color="#1c2230" fill="#1c2230">
    <title>${chart.title}</title>
    <rect width="100%" height="100%" fill="#fff"/>
    ${heading !== '' && markup`<text x="${paddingPx}" y="28" font-size="14" font-weight="600">${heading}</text>`}
    <g transform="translate(${paddingPx},${titlePx})">${plot}</g>${legend}
    </svg>\n`.source;
}
