// The answer of `break` in words, for the terminal and the report.
import { stringify } from 'yaml';
import { formatCount } from '../../../../topology/format.js';
import type { FaultEntry } from '../../../engines/fault-board.js';
import type { Verdict } from '../../../report/headline.js';
import { formatFigure } from '../../../results/figures.js';
import type { BreakAnswer, Breakage, Finding } from './answer.js';
import { KIND_NAMES } from './candidates.js';
import { listed } from './causes.js';

function plural(count: number, noun: string): string {
  return `${formatCount(count)} ${noun}${count === 1 ? '' : 's'}`;
}

export function verdictOf({ findings, partial, tried }: BreakAnswer): Verdict {
  const [singles = 0, pairs = 0, ...larger] = tried;
  const counts = [
    plural(singles, 'single fault'),
    ...(pairs > 0 ? [plural(pairs, 'pair')] : []),
    ...larger.map((count, index) => `${plural(count, 'set')} of ${index + 3}`),
  ];
  const detail = `It tried ${listed(counts)}${partial ? ', and stopped before it was done' : ''}.`;
  if (findings.length > 0) return { tone: 'bad', word: plural(findings.length, 'finding'), detail };
  return partial
    ? { tone: 'warn', word: 'Nothing so far', detail }
    : { tone: 'good', word: 'No finding', detail };
}

export function kindOf(fault: FaultEntry): string {
  return KIND_NAMES.find((kind) => kind in fault)!;
}

export function targetOf(fault: FaultEntry): string {
  return [fault[kindOf(fault)]].flat().join(' – ');
}

function nameOf(fault: FaultEntry): string {
  const kind = kindOf(fault);
  const own = Object.entries(fault).filter(([key]) => ![kind, 'at', 'for'].includes(key));
  const options = stringify(Object.fromEntries(own), { collectionStyle: 'flow' })
    .trim()
    .slice(2, -2);
  return `${kind} ${targetOf(fault)}${options && ` (${options})`}`;
}

/** Such as `kill edge1 and error edge2 (share: 50%) for 3s`. */
export function titleOf({ faults }: Pick<Breakage, 'faults'>): string {
  const length = faults.map((fault) => fault.for as string | undefined).find(Boolean);
  return faults.map(nameOf).join(' and ') + (length === undefined ? '' : ` for ${length}`);
}

function seedsText({ otherSeeds }: Breakage): string {
  if (!otherSeeds) return 'not shrunk, nor checked on other seeds';
  return `also on ${otherSeeds.broken} of ${plural(otherSeeds.tried, 'other seed')}`;
}

/** All but its title and its scenario, each with a label. */
export function factsOf(finding: Finding): [label: string, text: string][] {
  const { unmet, measured, why, sameCause, alike, staysDown } = finding;
  const failures = unmet.map((condition, index) => {
    const figure = measured[index] ?? 'no figure, since viewers were lost';
    return `${condition} (${typeof figure === 'number' ? formatFigure(figure) : String(figure)})`;
  });
  const others = sameCause.map((faults) =>
    faults.map((fault) => `${kindOf(fault)} ${targetOf(fault)}`).join(' with '),
  );
  const facts: [string, string][] = [
    ['Fails', `${failures.join(' and ')}; ${seedsText(finding)}`],
    ['Why', why],
    [
      'Stays down',
      staysDown
        ? `to the end of the run, after ${titleOf(staysDown)}; ${seedsText(staysDown)}`
        : '',
    ],
    ['Same cause', listed([...new Set(others)])],
    ['Alike', listed(alike)],
  ];
  return facts.filter(([, text]) => text !== '');
}
