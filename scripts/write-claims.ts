// Rewrites the tables of docs/papers/reproduction.md from the output of `streambed reproduce --json`.
// Usage: npm run claims -- <claims.json> [<page>]
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { format, resolveConfig } from 'prettier';
import {
  CLAIM_COLUMNS,
  claimRow,
  tallyText,
  type ClaimsFile,
} from '../testbed/studies/reproduce/findings.js';
import { PACKAGE_ROOT } from '../testbed/system/paths.js';

const START = '<!-- claims: written by scripts/write-claims.ts -->';
const END = '<!-- end of claims -->';

function escaped(text: string): string {
  return text.replace(/[\\|*_<`[]/g, '\\$&');
}

function rowText(cells: string[]): string {
  return `| ${cells.join(' | ')} |`;
}

function paperText(
  { name, citation, method }: ClaimsFile['papers'][number],
  { claims }: ClaimsFile,
): string {
  const own = claims.filter(({ source }) => source === name);
  const rows = own.map((claim) =>
    claimRow(claim).map((cell) => (cell === 'differs' ? '**differs**' : escaped(cell))),
  );
  const table = [CLAIM_COLUMNS, CLAIM_COLUMNS.map(() => '---'), ...rows].map(rowText).join('\n');
  const about = `${tallyText(own)} ${method ?? ''}`;
  const reasons = own.flatMap(({ statement, reason }) =>
    reason ? `- **${escaped(statement.replace(/\.?$/, '.'))}** ${escaped(reason)}` : [],
  );
  const why = reasons.length > 0 ? ['Why some differ:', reasons.join('\n')] : [];
  return [`### ${name}`, escaped(citation), escaped(about), table, ...why].join('\n\n');
}

function fail(message: string): never {
  console.error(message);
  process.exit(2);
}

const [claimsPath, pagePath = join(PACKAGE_ROOT, 'docs', 'papers', 'reproduction.md')] =
  process.argv.slice(2);
if (claimsPath === undefined) fail('Name the claims.json of "streambed reproduce".');
const file = JSON.parse(readFileSync(claimsPath, 'utf8')) as ClaimsFile;
if (file.partial || file.papers.some(({ error }) => error !== null)) {
  fail(`${claimsPath} is from a command that was interrupted or failed.`);
}
const page = readFileSync(pagePath, 'utf8');
const [start, end] = [page.indexOf(START), page.indexOf(END)];
if (start < 0 || end < start) fail(`${pagePath} needs the lines ${START} and ${END}.`);
const tables = file.papers.map((paper) => paperText(paper, file));
const text = [page.slice(0, start) + START, ...tables, page.slice(end)].join('\n\n');
writeFileSync(
  pagePath,
  await format(text, { ...(await resolveConfig(pagePath)), parser: 'markdown' }),
);
