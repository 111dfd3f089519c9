import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { PACKAGE_ROOT } from '../../system/paths.js';
import type { Panel } from './chart.js';
import { chartFigure, spanOfTable, tableFigure } from './figures.js';
import { Markup, markup, type Content } from './markup.js';

/** A saved page runs no script and loads nothing, whatever text it was given. */
export const OFFLINE_POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data:";

export function section(title: string, caption: string, figures: Content): Markup {
  return markup`<section>
    <h2>${title}</h2>${caption !== '' && markup`<p class="caption">${caption}</p>`}
    <div class="figures">${figures}</div>
    </section>\n`;
}

export function panelSection({ title, caption, figures }: Panel): Markup {
  const spans = figures.map((one) => (one.kind === 'table' ? spanOfTable(one) : 'half'));
  const drawn = figures.map((one, index) => {
    const span = figures.length === 1 && one.kind !== 'table' ? 'full' : spans[index]!;
    const own = { ...one, title: one.title === title ? '' : one.title };
    return own.kind === 'table' ? tableFigure(own, span) : chartFigure(own, span);
  });
  return section(title, caption, drawn);
}

/** A file that ships with the package as it is. `path` is below `testbed/`. */
export function readAsset(path: string): string {
  return readFileSync(join(PACKAGE_ROOT, 'testbed', path), 'utf8');
}

export function htmlDocument(
  title: string,
  body: Content,
  { styleSheets = [], policy = OFFLINE_POLICY }: { styleSheets?: string[]; policy?: string } = {},
): string {
  const styles = ['report/charts/page.css', ...styleSheets]
    .map(readAsset)
    .join('')
    .replace(/\s+/g, ' ');
  return markup`<!doctype html>
    <html lang="en">
    <head>
    <meta charset="utf-8">
    <meta name="viewport" content="width=device-width, initial-scale=1">
    <meta http-equiv="Content-Security-Policy" content="${policy}">
    <link rel="icon" href="data:,">
    <title>${title} · Streambed</title>
    <style>${new Markup(styles)}</style>
    </head>
    <body><main>${body}</main></body>
    </html>\n`.source;
}

export function pageHeader(title: string, intro: string): Markup {
  return markup`<header>
    <p class="brand">Streambed</p><h1>${title}</h1><p class="intro">${intro}</p>
    </header>`;
}

/** One HTML file that needs no other. */
export function renderPage(title: string, intro: string, panels: Panel[]): string {
  return htmlDocument(title, [pageHeader(title, intro), panels.map(panelSection)]);
}
