import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { slugOf } from '../../results/run-folder.js';
import type { Chart } from './chart.js';
import { chartSvg } from './draw.js';

/** Makes `folder` hold these charts and no others, each in a file named after its title. */
export function writePlots(folder: string, charts: readonly Chart[]): void {
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(folder, { recursive: true });
  const uses = new Map<string, number>();
  for (const chart of charts) {
    const slug = slugOf(chart.title).toLowerCase();
    const use = (uses.get(slug) ?? 0) + 1;
    uses.set(slug, use);
    writeFileSync(join(folder, `${slug}${use > 1 ? `.${use}` : ''}.svg`), chartSvg(chart));
  }
}
