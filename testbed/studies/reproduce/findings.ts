import { formatFigure } from '../../results/figures.js';
import { packageVersion } from '../../system/paths.js';
import { messageOf } from '../../system/run-error.js';
import type { Claim, Paper, Reproduction } from './paper.js';

/** What came of one paper's experiments. */
export interface Finding extends Reproduction {
  name: string;
  citation: string;
  /** What broke them, if something did. There are then no claims. */
  error: string | null;
}

/** The shape of claims.json. */
export interface ClaimsFile {
  streambedVersion: string;
  /** The command was interrupted, and the papers that it had not finished are missing. */
  partial: boolean;
  papers: { name: string; citation: string; method: string | null; error: string | null }[];
  /** `source` is the name of the paper. */
  claims: (Claim & { source: string })[];
}

/** Does not throw, so that one paper's failure does not cost the others. */
export async function examine(
  name: string,
  paper: Paper,
  progress: (share: number) => void,
  signal: AbortSignal,
): Promise<Finding> {
  const { citation } = paper;
  try {
    return { name, citation, error: null, ...(await paper.reproduce(progress, signal)) };
  } catch (error) {
    return { name, citation, error: messageOf(error), claims: [], panels: [] };
  }
}

export function claimsFileOf(findings: Finding[], partial: boolean): ClaimsFile {
  return {
    streambedVersion: packageVersion(),
    partial,
    papers: findings.map(({ name, citation, method = null, error }) => ({
      name,
      citation,
      method,
      error,
    })),
    claims: findings.flatMap(({ name, claims }) => claims.map((one) => ({ source: name, ...one }))),
  };
}

export function claimValueText(value: Claim['measured']): string {
  return typeof value === 'number' ? formatFigure(value) : value;
}

export const CLAIM_COLUMNS = ['Claim', 'Paper', 'Measured', 'Criterion', 'Verdict'];

export function claimRow({ statement, paper, measured, criterion, verdict }: Claim): string[] {
  return [statement, claimValueText(paper), claimValueText(measured), criterion, verdict];
}

export function tallyText(claims: readonly Claim[]): string {
  const reproduced = claims.filter(({ verdict }) => verdict === 'reproduced').length;
  return `${reproduced} of ${claims.length} claims reproduced.`;
}
