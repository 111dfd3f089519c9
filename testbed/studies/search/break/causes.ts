// Faults that break a scenario, gathered by their cause.
import type { Scenario } from '../../../../topology/scenario.js';
import { upstreamsOf } from '../../../../topology/upstreams.js';
import { numberAt } from '../../../results/figures.js';
import type { Trial } from './attempts.js';
import { isOutage, type Candidate, type Kind, type Strike } from './candidates.js';
import type { Likeness } from './likeness.js';
import { isCutOff } from './reach.js';
import { isRare, type Shrunk } from './shrink.js';

const NAMES_SHOWN = 4;

export interface Cause {
  /** As they were found. The first is the plainest. */
  trials: Trial[];
  shrunk?: Shrunk;
  /** The smallest of them after which the system does not recover. */
  collapse?: Shrunk;
}

/** Faults on the same servers have one cause, and a link counts with the server at its upper end. */
export function strikeTheSame(likeness: Likeness, first: Strike[], second: Strike[]): boolean {
  const isSame = ({ target: a }: Candidate, { target: b }: Candidate): boolean =>
    a.length === b.length
      ? likeness.classOf(a) === likeness.classOf(b)
      : likeness.classOf([a[0]]) === likeness.classOf([b[0]]);
  const [head, ...rest] = first;
  if (!head || first.length !== second.length) return first.length === second.length;
  return second.some(
    ({ candidate }, index) =>
      isSame(head.candidate, candidate) &&
      strikeTheSame(likeness, rest, second.toSpliced(index, 1)),
  );
}

/** These all take their target out of service, whichever condition then fails first. */
const OUT_OF_SERVICE: Kind[] = ['kill', 'cut', 'refuse', 'pause', 'error', 'hang'];

function haveOneEffect(first: Trial, second: Trial): boolean {
  const strikes = [...first.strikes, ...second.strikes];
  return (
    strikes.every(({ candidate }) => OUT_OF_SERVICE.includes(candidate.kind)) ||
    first.unmet.some((condition) => second.unmet.includes(condition))
  );
}

/** Adds a run that broke to the cause that it shares a place and an effect with, or to a new one. */
export function fileUnderCause(causes: Cause[], likeness: Likeness, trial: Trial): void {
  const cause = causes.find(
    ({ trials: [first] }) =>
      strikeTheSame(likeness, first!.strikes, trial.strikes) && haveOneEffect(first!, trial),
  );
  if (cause) cause.trials.push(trial);
  else causes.push({ trials: [trial] });
}

export function leadOf({ trials, shrunk }: Cause): Trial {
  return shrunk?.trial ?? trials[0]!;
}

/** The gravest first. */
export function ranked(causes: Cause[]): Cause[] {
  const rankOf = (cause: Cause): number[] => {
    const { strikes, forMs, result } = leadOf(cause);
    return [
      Number(cause.shrunk !== undefined && isRare(cause.shrunk)),
      strikes.length,
      Number(cause.collapse === undefined),
      cause.trials[0]!.strikes.filter(({ candidate }) => !isOutage(candidate)).length,
      forMs,
      -result!.totals.failed,
    ];
  };
  const before = (a: number[], b: number[]): number =>
    a.map((rank, index) => rank - b[index]!).find(Boolean) ?? 0;
  return causes.toSorted((a, b) => before(rankOf(a), rankOf(b)));
}

export function listed(names: string[]): string {
  const more = names.length - NAMES_SHOWN;
  const shown = more > 1 ? [...names.slice(0, NAMES_SHOWN), `${more} more`] : names;
  return new Intl.ListFormat('en-GB').format(shown);
}

/** What the topology and the nodes' counters say of the cause. It may be nothing. */
export function explain(scenario: Scenario, { strikes, result }: Trial): string {
  const targets = strikes
    .filter(({ candidate }) => candidate.kind !== 'flush')
    .map(({ candidate }) => candidate.target);
  const lone: string[] = [];
  const bereft: string[] = [];
  const loyal: string[] = [];
  const slow: string[] = [];
  for (const node of scenario.nodes) {
    const upstreams = upstreamsOf(node);
    const lost = upstreams.filter((upstream) => isCutOff(targets, upstream, node.name));
    if (lost.length === 0 || targets.some((target) => target.join() === node.name)) continue;
    if (lost.length === upstreams.length) (lost.length === 1 ? lone : bereft).push(node.name);
    else if (lost.every((name) => name === node.fallback)) continue;
    else if (node.traits.hasPlayers) slow.push(node.name);
    else if (!numberAt(result, 'nodes', node.name, 'failovers')) loyal.push(node.name);
  }
  const sentence = (names: string[], ofOne: string, ofMany: string): string[] =>
    names.length === 0 ? [] : [`${listed(names)} ${names.length === 1 ? ofOne : ofMany}.`];
  return [
    ...sentence(lone, 'has no fallback', 'have no fallback'),
    ...sentence(bereft, 'has no upstream that is spared', 'have no upstream that is spared'),
    ...sentence(
      loyal,
      'has another upstream, and did not fail over',
      'have other upstreams, and did not fail over',
    ),
    ...(slow.length > 0
      ? [
          `The players of ${listed(slow)} leave an upstream only after their own timeouts and retries.`,
        ]
      : []),
  ].join(' ');
}
