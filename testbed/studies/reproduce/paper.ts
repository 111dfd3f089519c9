import type { Panel } from '../../report/charts/chart.js';

/** Something that a paper says, beside what a run of its experiment gives. */
export interface Claim {
  /** Unique across papers, as in `satsiou.tree-byte-hits`. */
  id: string;
  statement: string;
  /** The paper's figure, or its words where it has no figure. */
  paper: number | string;
  measured: number | string;
  /** What had to hold for `reproduced`, as in "within 0.02". */
  criterion: string;
  /** Always computed from `measured`. */
  verdict: 'reproduced' | 'differs';
}

/** What a reader needs beside a paper's verdicts. Ids are without the paper's name. */
export interface Commentary {
  /** By a place in the paper: the claims that it makes there. */
  places: Record<string, string[]>;
  /** By claim: why it differs, if it does. Each gives its evidence, or says that it is a guess. */
  reasons: Partial<Record<string, string>>;
}

export interface Reproduction {
  /** What was run, and at which seeds, in a sentence or two. */
  method?: string;
  claims: Claim[];
  commentary?: Commentary;
  /** The paper's figures, drawn from this run. */
  panels: Panel[];
}

export interface Paper {
  citation: string;
  reproduce(progress: (share: number) => void, signal: AbortSignal): Promise<Reproduction>;
}

type Grounds = Pick<Claim, 'paper' | 'measured' | 'criterion'>;

export function evidence(
  paper: Claim['paper'],
  measured: Claim['measured'],
  criterion: string,
): Grounds {
  return { paper, measured, criterion };
}

/** A claim that holds when the measured figure is within `tolerance` of the paper's. */
export function claimNear(
  id: string,
  statement: string,
  paper: number,
  measured: number,
  tolerance: number,
): Claim {
  const holds = Math.abs(measured - paper) <= tolerance;
  return claimThat(id, statement, { paper, measured, criterion: `within ${tolerance}` }, holds);
}

export function claimThat(id: string, statement: string, grounds: Grounds, holds: boolean): Claim {
  return { id, statement, ...grounds, verdict: holds ? 'reproduced' : 'differs' };
}
