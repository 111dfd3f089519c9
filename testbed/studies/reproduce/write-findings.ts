import { rmdirSync } from 'node:fs';
import { join } from 'node:path';
import type { Chart, Panel, Table } from '../../report/charts/chart.js';
import { renderPage } from '../../report/charts/page.js';
import { writePlots } from '../../report/charts/plot-files.js';
import { writeWhole, type RunFolder } from '../../results/run-folder.js';
import { csvText } from '../../system/csv.js';
import { CLAIM_COLUMNS, claimRow, claimsFileOf, tallyText, type Finding } from './findings.js';
import type { Claim } from './paper.js';

function chartsOf({ panels }: Finding): Chart[] {
  return panels.flatMap(({ figures }) => figures.filter((figure) => figure.kind !== 'table'));
}

function claimsPanel({ name, citation, method = '', claims, error }: Finding): Panel {
  if (error !== null) return { title: `${name}: failed`, caption: error, figures: [] };
  const having = (verdict: Claim['verdict']): Finding['claims'] =>
    claims.filter((claim) => claim.verdict === verdict);
  const tableOf = (title: string, columns: string[], rows: string[][]): Table => ({
    kind: 'table',
    title: `${title} (${rows.length})`,
    columns,
    rows,
  });
  const reasons = having('differs').map(({ statement, reason }) => [statement, reason ?? '']);
  return {
    title: `${name}: ${tallyText(claims)}`,
    caption: `${citation} ${method}`,
    figures: [
      tableOf('Claims that differ', CLAIM_COLUMNS, having('differs').map(claimRow)),
      tableOf('Why they differ', ['Claim', 'Reason'], reasons),
      tableOf('Claims reproduced', CLAIM_COLUMNS, having('reproduced').map(claimRow)),
    ].filter(({ rows }) => rows.length > 0),
  };
}

function pointsCsv(findings: Finding[]): string {
  const header = ['paper', 'figure', 'series', 'xLabel', 'x', 'yLabel', 'y', 'low', 'high'];
  const rows = findings.flatMap((finding) =>
    chartsOf(finding).flatMap((chart) =>
      chart.series.flatMap(({ name, points }) =>
        points.map(({ x, y, low, high }) => [
          ...[finding.name, chart.title, name],
          ...[chart.x.label, x, chart.y.label, y, low, high],
        ]),
      ),
    ),
  );
  return csvText([header, ...rows]);
}

/** Writes the claims, the figures and the page, and gives the text of claims.json. */
export function writeFindings(folder: RunFolder, findings: Finding[], partial: boolean): string {
  const file = claimsFileOf(findings, partial);
  const json = `${JSON.stringify(file, null, 2)}\n`;
  writeWhole(folder.path, 'claims.json', json);
  writeWhole(folder.path, 'figures.csv', pointsCsv(findings));
  for (const finding of findings) {
    writePlots(join(folder.path, 'figures', finding.name), chartsOf(finding));
  }
  const intro =
    `${tallyText(file.claims)} Each verdict is computed from the runs drawn here.` +
    (partial ? ' The command was interrupted before it had finished every paper.' : '');
  const panels = findings.flatMap((finding) => [claimsPanel(finding), ...finding.panels]);
  writeWhole(folder.path, 'report.html', renderPage("The papers' claims", intro, panels));
  // It has served to claim the folder, and no node writes to it.
  rmdirSync(folder.logsPath);
  return json;
}
