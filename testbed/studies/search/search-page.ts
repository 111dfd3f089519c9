import type { Panel } from '../../report/charts/chart.js';
import { Markup } from '../../report/charts/markup.js';
import { htmlDocument, pageHeader, panelSection } from '../../report/charts/page.js';
import { verdictBanner, type Verdict } from '../../report/headline.js';
import { writeWhole } from '../../results/run-folder.js';

interface SearchPage {
  title: string;
  intro: string;
  verdict: Verdict;
  parts: (Panel | Markup)[];
}

/** Writes report.html, and beside it what `--json` prints. */
export function writeSearchPage(
  folder: string,
  answer: { notes: string[] },
  { title, intro, verdict, parts }: SearchPage,
): void {
  writeWhole(folder, 'answer.json', `${JSON.stringify(answer, null, 2)}\n`);
  const fidelity = { verdict: 'valid' as const, latenessMs: null, reasons: [] };
  const body = [
    pageHeader(title, intro),
    verdictBanner(verdict, { fidelity, expect: [], caveats: answer.notes }),
    parts.map((part) => (part instanceof Markup ? part : panelSection(part))),
  ];
  const page = htmlDocument(title, body, {
    styleSheets: ['report/report.css', 'studies/search/search.css'],
  });
  writeWhole(folder, 'report.html', page);
}
