import type { Command } from 'commander';
import { InputError, suggest } from '../../../topology/input-error.js';
import { RunFolder } from '../../results/run-folder.js';
import {
  claimValueText,
  examine,
  tallyText,
  type ExplainedClaim,
  type Finding,
} from '../../studies/reproduce/findings.js';
import { PAPERS } from '../../studies/reproduce/papers.js';
import { table } from '../../system/table.js';
import { EXIT } from '../exit.js';
import { interruption } from '../interruption.js';
import { ProgressLine } from '../progress-line.js';

function choosePapers(names: string[]): string[] {
  const known = Object.keys(PAPERS);
  const unknown = names.find((name) => !known.includes(name));
  if (unknown !== undefined) {
    throw new InputError(`There is no paper "${unknown}". ${suggest(unknown, known)}`);
  }
  return names.length > 0 ? [...new Set(names)] : known;
}

function claimText(claim: ExplainedClaim): string {
  const rows = [
    ['where', claim.where],
    ['paper', claimValueText(claim.paper)],
    ['measured', claimValueText(claim.measured)],
    ['criterion', claim.criterion],
    ['why', claim.reason],
  ].flatMap(([label, text]) => (text ? [[`  ${label!}`, text]] : []));
  return `${claim.id}: ${claim.verdict}\n  ${claim.statement}\n${table(rows, 2)}\n`;
}

/** Those that differ come last, where they are seen first. */
function findingText({ name, claims, error }: Finding): string {
  if (error !== null) return `${name} failed: ${error}\n`;
  const inOrder = claims.toSorted((a, b) => b.verdict.localeCompare(a.verdict));
  return [...inOrder.map(claimText), `${name}: ${tallyText(claims)}\n`].join('\n');
}

async function reproduceCommand(
  names: string[],
  options: { out?: string; json?: boolean },
): Promise<void> {
  const signal = interruption();
  const chosen = choosePapers(names);
  const folder = new RunFolder(['reproduce', ...names].join(' '), options.out);
  const { writeFindings } = await import('../../studies/reproduce/write-findings.js');
  const tell = options.json ? console.error : console.log;
  const line = new ProgressLine();
  const findings: Finding[] = [];
  for (const name of chosen) {
    const show = (share: number): void => line.show(`${name}: ${Math.floor(100 * share)}%`, name);
    show(0);
    const finding = await examine(name, (await PAPERS[name]!()).paper, show, signal);
    line.clear();
    if (signal.aborted) break;
    findings.push(finding);
    tell(findingText(finding));
  }
  const json = writeFindings(folder, findings, signal.aborted);
  if (options.json) process.stdout.write(json);
  tell(`${signal.aborted ? 'Partial results' : 'Results'}: ${folder.path}`);
  if (signal.aborted) process.exitCode = EXIT.interrupted;
  else if (findings.some(({ error }) => error !== null)) process.exitCode = EXIT.failed;
}

export function register(program: Command): void {
  program
    .command('reproduce')
    .description("run the papers' experiments, draw their figures and check their claims")
    .argument('[papers...]', `any of ${Object.keys(PAPERS).join(', ')} (default: all)`)
    .option('--out <DIR>', 'the folder to write; if it holds anything, a new folder inside it')
    .option('--json', 'print claims.json, and nothing else, on standard output')
    .action(reproduceCommand);
}
