import { formatFigure } from '../../results/figures.js';
import { packageVersion } from '../../system/paths.js';
import { messageOf } from '../../system/run-error.js';
import type { Claim, Paper, Reproduction } from './paper.js';

export interface ExplainedClaim extends Claim {
  /** The place in the paper. */
  where: string | null;
  /** Why it differs; null if it does not. */
  reason: string | null;
}

/** What came of one paper's experiments. */
export interface Finding extends Omit<Reproduction, 'commentary'> {
  claims: ExplainedClaim[];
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
  claims: (ExplainedClaim & { source: string })[];
}

export function explained({ claims, commentary }: Reproduction): ExplainedClaim[] {
  const { places = {}, reasons = {} } = commentary ?? {};
  return claims.map((claim) => {
    const id = claim.id.slice(claim.id.indexOf('.') + 1);
    return {
      ...claim,
      where: Object.keys(places).find((place) => places[place]!.includes(id)) ?? null,
      reason: claim.verdict === 'differs' ? (reasons[id] ?? 'The cause is not known.') : null,
    };
  });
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
    const reproduction = await paper.reproduce(progress, signal);
    const { method, panels } = reproduction;
    return { name, citation, error: null, method, panels, claims: explained(reproduction) };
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

export const CLAIM_COLUMNS = ['Claim', 'Where', 'Paper', 'Measured', 'Criterion', 'Verdict'];

export function claimRow(claim: ExplainedClaim): string[] {
  const { statement, where, paper, measured, criterion, verdict } = claim;
  return [
    statement,
    where ?? '',
    claimValueText(paper),
    claimValueText(measured),
    criterion,
    verdict,
  ];
}

export function tallyText(claims: readonly Claim[]): string {
  const reproduced = claims.filter(({ verdict }) => verdict === 'reproduced').length;
  return `${reproduced} of ${claims.length} claims reproduced.`;
}
