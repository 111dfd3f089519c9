/** Each can be told from its neighbours with a colour deficiency, on a light or a dark ground. */
const COLOURS = [
  ...['#3d7fe0', '#e8871e', '#1fa588', '#d6559a', '#8e6ce0'],
  ...['#b3a018', '#4fb6e3', '#b5643c', '#7fb544', '#8a919e'],
];
const DASHES = [undefined, '6 3', '2 3'];

export const FAULT_COLOUR = '#e5484d';
export const FONT = 'system-ui, -apple-system, Segoe UI, Roboto, sans-serif';
export const FONT_PX = 12;

export function colourOf(seriesIndex: number): string {
  return COLOURS[seriesIndex % COLOURS.length]!;
}

/** Tells series apart once the colours are used up. */
export function dashOf(seriesIndex: number): string | undefined {
  return DASHES[Math.floor(seriesIndex / COLOURS.length) % DASHES.length];
}

/** No font is at hand to measure with, so this errs on the wide side. */
export function textWidthPx(text: string): number {
  return text.length * FONT_PX * 0.6;
}

export function shortened(text: string, maxLength: number): string {
  const characters = Array.from(text);
  return characters.length > maxLength ? `${characters.slice(0, maxLength - 1).join('')}…` : text;
}

/** From a thousand up a number is whole, and below it has `digits` significant digits. */
export function formatNumber(value: number, digits = 4): string {
  return value.toLocaleString(
    'en-US',
    Math.abs(value) >= 1000 ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: digits },
  );
}
