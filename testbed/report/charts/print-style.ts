// Tells series apart without colour: lines by dashes and symbols, bars by hatching.
import type { Chart } from './chart.js';
import { markup, type Markup } from './markup.js';
import { colourOf } from './style.js';

type Corner = [x: number, y: number];

/** What Plot draws a symbol with. */
type Pen = Record<'moveTo' | 'lineTo', (...at: Corner) => void> & { closePath(): void };

const SYMBOL_PX = 4.5;
const DASHES = [undefined, '8 5', '1 5', '10 5 1 5', '4 5', '14 5', '10 5 1 5 1 5'];
/** In a tile of 6 by 6. The first series is plain. */
const HATCHES = [
  '',
  'M0,6L6,0',
  'M0,3H6',
  'M0,0L6,6M0,6L6,0',
  'M3,0V6',
  'M0,0L6,6',
  'M0,3H6M3,0V6',
];

/** A regular polygon, whose every second corner is drawn in to `waist` of its radius. */
function polygon(corners: number, turn: number, waist = 1): Corner[] {
  return Array.from({ length: corners }, (_, index) => {
    const angle = 2 * Math.PI * (index / corners + turn);
    const radius = SYMBOL_PX * (corners === 3 || waist < 1 ? 1.25 : 1) * (index % 2 ? waist : 1);
    return [radius * Math.sin(angle), -radius * Math.cos(angle)];
  });
}

/** Circle, triangle, square, star, diamond, triangle on its tip. With the dashes, 42 series differ. */
const SYMBOLS = [
  polygon(16, 0),
  polygon(3, 0),
  polygon(4, 1 / 8),
  polygon(10, 0, 0.45),
  polygon(4, 0),
  polygon(3, 1 / 2),
];

const cornersOf = (series: number): Corner[] => SYMBOLS[series % SYMBOLS.length]!;

export function printDashOf(series: number): string | undefined {
  return DASHES[series % DASHES.length];
}

export function symbolOf(series: number): { draw(path: Pen): void } {
  return {
    draw(path) {
      cornersOf(series).forEach((at, index) => path[index === 0 ? 'moveTo' : 'lineTo'](...at));
      path.closePath();
    },
  };
}

/** A hidden drawing's patterns cannot be used, so drawings that are shown in turn each have a `scope`. */
export function hatchFill(series: number, scope: string): string {
  return `url(#hatch-${scope}-${series})`;
}

export function hatchPattern(series: number, scope: string): Markup {
  return markup`<pattern id="hatch-${scope}-${series}" width="6" height="6" patternUnits="userSpaceOnUse">
    <rect width="6" height="6" fill="${colourOf(series)}"/>
    <path d="${HATCHES[series % HATCHES.length]}" stroke="#fff" stroke-width="1.2"/></pattern>`;
}

export const SWATCH = { widthPx: 40, heightPx: 14 };

/** A series' entry in a legend. */
export function swatch(kind: Chart['kind'], series: number): Markup {
  const { widthPx, heightPx } = SWATCH;
  if (kind !== 'lines') {
    return markup`${hatchPattern(series, 'legend')}
      <rect width="${widthPx}" height="${heightPx}" fill="${hatchFill(series, 'legend')}"/>`;
  }
  const points = cornersOf(series).map(([x, y]) => markup`${x + widthPx / 2},${y + heightPx / 2} `);
  return markup`<path d="M1,${heightPx / 2}H${widthPx - 1}" stroke="${colourOf(series)}" stroke-width="2"
      stroke-linecap="round" stroke-dasharray="${printDashOf(series) ?? 'none'}"/>
    <polygon points="${points}" fill="${colourOf(series)}"/>`;
}
