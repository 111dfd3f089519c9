// Charts and tables as parts of a page. page.css has their classes.
import { headingOf, whyEmpty, type Chart, type Table } from './chart.js';
import { drawChart, type DrawOptions } from './draw.js';
import { markup, type Content, type Markup } from './markup.js';
import { SWATCH, swatch } from './print-style.js';
import { colourOf, formatNumber } from './style.js';

const MAX_TABLE_ROWS = 500;
/** A table with more columns or longer rows than this needs the page's whole width. */
const HALF_WIDTH_TABLE = { columns: 5, characters: 56 };
const WIDTH_PX = { narrow: 340, half: 500, full: 1030 };

/** How much of the page's width a figure takes, where the window has room for two. */
export type Span = 'half' | 'full';

/** A drawing that shrank with the window would lose its text, so a narrow window gets its own. */
function atEachWidth(span: Span, draw: (widthPx: number) => Markup): Markup {
  return markup`<div class="wide">${draw(WIDTH_PX[span])}</div>
    <div class="narrow">${draw(WIDTH_PX.narrow)}</div>`;
}

export function figure(title: string, span: Span, body: Content): Markup {
  const caption = title !== '' && markup`<figcaption>${title}</figcaption>`;
  return markup`<figure class="${span}">${caption}${body}</figure>`;
}

export function legend(entries: { name: string; colour: string }[]): Markup {
  const items = entries.map(
    ({ name, colour }) => markup`<li><i style="background:${colour}"></i>${name}</li>`,
  );
  return markup`<ul class="legend">${items}</ul>`;
}

function printLegend({ kind, series }: Chart): Markup {
  const items = series.map(
    ({ name }, index) =>
      markup`<li><svg width="${SWATCH.widthPx}" height="${SWATCH.heightPx}">${swatch(kind, index)}</svg>${name}</li>`,
  );
  return markup`<ul class="legend">${items}</ul>`;
}

export function chartFigure(chart: Chart, span: Span, options: Partial<DrawOptions> = {}): Markup {
  const emptiness = whyEmpty(chart);
  if (emptiness !== undefined) {
    const names =
      chart.series.length > 1 && ` (${chart.series.map(({ name }) => name).join(', ')})`;
    return figure(chart.title, span, markup`<p class="caption">${emptiness}${names}</p>`);
  }
  const entries = chart.series.map(({ name }, index) => ({
    name,
    colour: options.colours?.[index] ?? colourOf(index),
  }));
  return figure(headingOf(chart), span, [
    (entries.length > 1 || options.colours !== undefined) &&
      (chart.isForPrint ? printLegend(chart) : legend(entries)),
    atEachWidth(span, (widthPx) => drawChart(chart, { widthPx, heightPx: 270, ...options })),
  ]);
}

type Cell = Table['rows'][number][number];

function textOf(cell: Cell): string {
  return typeof cell === 'number' ? formatNumber(cell) : (cell ?? '–');
}

/** Also text such as "12.5%" or "3 ms". */
function isQuantity(cell: Cell | undefined): boolean {
  return typeof cell !== 'string' || /^([-+−–]?[\d.,]+ ?[\w%×/]{0,6}|[-–]?)$/.test(cell);
}

export function spanOfTable({ columns, rows }: Table): Span {
  const isLong = (row: Cell[]): boolean =>
    row.map(textOf).join('').length > HALF_WIDTH_TABLE.characters;
  return columns.length > HALF_WIDTH_TABLE.columns || rows.some(isLong) ? 'full' : 'half';
}

export function tableFigure({ title, columns, rows }: Table, span: Span): Markup {
  const shown = rows.slice(0, MAX_TABLE_ROWS);
  const classes = columns.map((_, column) =>
    column > 0 && shown.every((row) => isQuantity(row[column])) ? 'number' : 'text',
  );
  const head = columns.map((name, column) => markup`<th class="${classes[column]}">${name}</th>`);
  const body = shown.map((row) => {
    const cells = row.map(
      (cell, column) => markup`<td class="${classes[column]}">${textOf(cell)}</td>`,
    );
    return markup`<tr>${cells}</tr>\n`;
  });
  const more = rows.length - shown.length;
  return figure(title, span, [
    markup`<div class="scroll" tabindex="0">
      <table><thead><tr>${head}</tr></thead><tbody>${body}</tbody></table></div>`,
    more > 0 && markup`<p class="note">… and ${formatNumber(more)} more rows.</p>`,
  ]);
}
