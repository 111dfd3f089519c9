// Tries single faults and then sets of them, and shrinks each finding before it looks for the next.
import { InputError } from '../../../../topology/input-error.js';
import type { Result } from '../../../results/result.js';
import { RunError } from '../../../system/run-error.js';
import { judgedFigure } from '../lost-viewers.js';
import { untilStopped, type SearchRuns } from '../search-runs.js';
import { answerOf, type BreakAnswer, type Progress } from './answer.js';
import { Attempts, NO_FAULT, hasBroken, type Trial } from './attempts.js';
import { candidatesOf, harshest, isOutage, type Strike } from './candidates.js';
import { fileUnderCause, strikeTheSame } from './causes.js';
import { combinationsOf, type Combination, type Survivor } from './combine.js';
import { Likeness } from './likeness.js';
import type { BreakPlan } from './plan.js';
import { keyOfTarget, reachOf } from './reach.js';
import { shrink } from './shrink.js';
import { writeBreak } from './write-break.js';

class BreakSearch implements Progress {
  readonly attempts: Attempts;
  readonly likeness: Likeness;
  readonly causes: Progress['causes'] = [];
  readonly held: Trial[] = [];
  readonly tried: number[] = [];
  readonly skipped = { alike: 0, outOfReach: 0, knownCause: 0, unfinished: 0 };
  healthy: Result | undefined;

  constructor(
    readonly plan: BreakPlan,
    private readonly runs: SearchRuns,
  ) {
    this.attempts = new Attempts(plan, runs);
    this.likeness = Likeness.of(plan.sample);
  }

  async run(): Promise<void> {
    const { plan, likeness, skipped } = this;
    const { scenario } = plan.sample.world;
    const healthy = (this.healthy = await this.runHealthy());
    const all = candidatesOf(scenario, healthy, plan.kinds);
    const [active, candidates] = [false, true].map((withStandby) => {
      const reach = reachOf(scenario, healthy, withStandby);
      return all.filter(({ target }) => reach.has(keyOfTarget(target)));
    }) as [typeof all, typeof all];
    if (all.length === 0)
      throw new InputError(`Nothing in the scenario can suffer ${plan.kinds.join(' or ')}.`);
    const firsts = likeness.representatives(active);
    skipped.outOfReach = all.length - active.length;
    skipped.alike = active.length - firsts.length;

    const singles = await this.tryInWaves(
      firsts.map((candidate) => ({ strikes: [harshest(candidate)], before: healthy })),
      ({ candidate }) => isOutage(candidate),
    );
    const known = { scenario, healthy, likeness, candidates, singles, ...plan };
    for (let size = 2, survivors = singles; size <= plan.atOnce && survivors.length > 0; size++) {
      const broken = this.causes.flatMap(({ trials }) => trials.map(({ strikes }) => strikes));
      survivors = await this.tryInWaves(
        combinationsOf({ ...known, broken }, survivors),
        ({ candidate }) => candidate.kind === 'kill',
      );
    }
  }

  private async runHealthy(): Promise<Result> {
    this.runs.begin('running it as it is');
    const { result } = await this.attempts.trial(NO_FAULT);
    if (!result) throw new RunError([...this.attempts.errors.values()].join());
    const unmet = result.expect
      .filter(({ passed }) => !passed)
      .map((outcome) => `${outcome.condition} (${judgedFigure(outcome) ?? 'no figure'})`);
    if (unmet.length === 0) return result;
    throw new InputError(
      this.plan.sample.world.scenario.faults.length > 0
        ? `The scenario fails already, with only its own faults: ${unmet.join(', ')}. Leave them out with --set faults=[].`
        : `The scenario fails already, with no fault: ${unmet.join(', ')}. Make it hold first, perhaps with "streambed size".`,
    );
  }

  /** The plainest go first, so that they stand for their causes, and are done if time runs out. */
  private async tryInWaves(
    all: Combination[],
    isPlain: (strike: Strike) => boolean,
  ): Promise<Survivor[]> {
    this.skipped.unfinished += all.length;
    const first = await this.tryAll(all.filter(({ strikes }) => strikes.every(isPlain)));
    const rest = all.filter(({ strikes }) => !strikes.every(isPlain));
    const unknown = rest.filter(
      ({ strikes }) =>
        strikes.length === 1 ||
        this.plan.isExhaustive ||
        !this.causes.some(({ trials }) =>
          strikeTheSame(this.likeness, trials[0]!.strikes, strikes),
        ),
    );
    this.skipped.knownCause += rest.length - unknown.length;
    this.skipped.unfinished -= rest.length - unknown.length;
    return [...first, ...(await this.tryAll(unknown))];
  }

  private async tryAll(combinations: Combination[]): Promise<Survivor[]> {
    const size = combinations[0]?.strikes.length;
    if (size === undefined) return [];
    this.runs.begin(
      `trying ${combinations.length} ${size === 1 ? 'single faults' : `sets of ${size} faults`}`,
    );
    const outcomes = await Promise.allSettled(
      combinations.map(({ strikes }) => this.screen(strikes)),
    );
    const survivors = outcomes.flatMap((outcome, index): Survivor[] => {
      if (outcome.status === 'rejected') return [];
      const trial = outcome.value;
      this.skipped.unfinished--;
      this.tried[size - 1] = (this.tried[size - 1] ?? 0) + 1;
      if (hasBroken(trial)) fileUnderCause(this.causes, this.likeness, trial);
      if (hasBroken(trial) || !trial.result) return [];
      this.held.push(trial);
      return [{ ...combinations[index]!, result: trial.result }];
    });
    const failure = outcomes.find((outcome) => outcome.status === 'rejected');
    if (failure) throw failure.reason;
    await this.shrinkCauses();
    return survivors;
  }

  /** A harsh fault is noticed and avoided where a milder one is not, so a single one is tried at both. */
  private async screen(strikes: Strike[]): Promise<Trial> {
    const forMs = this.plan.longestMs;
    const trial = await this.attempts.trial({ strikes, forMs });
    const { candidate, strength } = strikes[0]!;
    if (hasBroken(trial) || strikes.length > 1 || strength === 0 || candidate.kind === 'surge')
      return trial;
    const milder = { candidate, strength: Math.floor((2 * strength) / 3) };
    const second = await this.attempts.trial({ strikes: [milder], forMs });
    return hasBroken(second) ? second : trial;
  }

  private async shrinkCauses(): Promise<void> {
    const { attempts } = this;
    const staysDown = (trial: Trial): boolean =>
      hasBroken(trial) && attempts.staysDown(trial, this.healthy!);
    if (this.causes.length > 0) this.runs.begin('shrinking the findings');
    // A cause that has gained no faults asks only for runs that are done.
    await Promise.all(
      this.causes.map(async (cause) => {
        cause.shrunk = await shrink(attempts, cause.trials, hasBroken);
        const triggers = cause.trials.filter(staysDown);
        if (triggers.length > 0) cause.collapse = await shrink(attempts, triggers, staysDown);
      }),
    );
  }
}

/** With a folder it also writes the answer, a scenario for each finding and a report there. */
export async function searchBreak(plan: BreakPlan, runs: SearchRuns): Promise<BreakAnswer> {
  const search = new BreakSearch(plan, runs);
  if (plan.timeMs !== undefined) runs.stopAfter(plan.timeMs);
  const partial = !(await untilStopped(() => search.run()));
  const { answer, scenarios } = answerOf(search, partial, runs);
  if (runs.folder) await writeBreak(runs.folder.path, search, answer, scenarios);
  return answer;
}
