import { parseExpectation, splitPath } from '../../../topology/expectations.js';
import type { Progress } from '../../engines/engine.js';
import { runsInRealTime } from '../../engines/index.js';
import type { Bus } from '../../engines/nats/bus.js';
import { figureAt, totalsOf } from '../../results/figures.js';
import type { Result } from '../../results/result.js';
import { withLostViewers } from '../../results/survivors.js';
import { carryOut, type Outcome } from './order.js';
import type { SweepPlan, Trial } from './plan.js';
import { runInPool } from './pool.js';
import { StudyFolder, runPathOf } from './study-folder.js';

/** What a sweep keeps in memory of one run. */
export interface Reading {
  trial: Trial;
  /** `unmet` is a whole, valid run in which an `expect` failed. */
  status: 'done' | 'unmet' | 'invalid' | 'failed';
  /** Why the status is not `done`. */
  reason: string;
  /** By path. */
  figures: Map<string, number>;
  /** Those of them that are different with the lost viewers counted. */
  withLost?: Map<string, number>;
  /** For each condition of `expect`. */
  passed?: boolean[];
  /** The host whose agent ran it, in a spread sweep. */
  agent?: string;
}

export interface SweepOptions {
  signal: AbortSignal;
  threads?: number;
  /** With this, `sim` and `replay` runs go to the agents on its broker. */
  agentsBus?: Bus;
  onReading(reading: Reading): void;
  /** Only a run in real time reports progress of its own. */
  onProgress(progress: Progress): void;
}

function judge({ fidelity, expect }: Result): Pick<Reading, 'status' | 'reason'> {
  if (fidelity.verdict === 'invalid') {
    return { status: 'invalid', reason: fidelity.reasons.join(' ') };
  }
  const unmet = expect.filter(({ passed }) => !passed).map(({ condition }) => condition);
  if (unmet.length === 0) return { status: 'done', reason: '' };
  return { status: 'unmet', reason: `Expected ${unmet.join(' and ')}.` };
}

/** The path that a condition names. */
export function figureOf(condition: string): string {
  return parseExpectation(condition).path.join('.');
}

/** Below the sweep's folder. */
export function pathOf({ cell, order }: Trial): string {
  return runPathOf(cell.values.join(' '), order);
}

/** The runs of a plan. It starts with those that its folder holds from an earlier command. */
export class Sweep {
  readonly readings = new Map<Trial, Reading>();
  readonly folder: StudyFolder;

  constructor(
    readonly plan: SweepPlan,
    out?: string,
  ) {
    const varied = plan.variations.map(({ name }) => name);
    this.folder = new StudyFolder({ kind: 'sweep', ...plan, varied }, out);
    for (const trial of plan.trials) {
      const path = pathOf(trial);
      const result = this.folder.earlierResult(path);
      if (result) this.record(trial, { result }, this.folder.earlierAgent(path));
    }
  }

  /** Runs what is missing. Runs in real time go one at a time, or they would disturb each other. */
  async execute(options: SweepOptions): Promise<void> {
    const missing = this.plan.trials.filter((trial) => !this.readings.has(trial));
    if (runsInRealTime(this.plan.sample.engine)) await this.runInTurn(missing, options);
    else await this.runSideBySide(missing, options);
  }

  private async runInTurn(trials: Trial[], options: SweepOptions): Promise<void> {
    const { signal } = options;
    for (const trial of trials) {
      const outcome = await carryOut(trial.order, {
        signal,
        folder: this.folder.newRunFolder(pathOf(trial)),
        onProgress: (progress) => options.onProgress(progress),
      });
      if (signal.aborted) return;
      options.onReading(this.record(trial, outcome));
    }
  }

  private async runSideBySide(trials: Trial[], options: SweepOptions): Promise<void> {
    const keep = (trial: Trial, outcome: Outcome, agent?: string): void => {
      this.folder.keep(pathOf(trial), trial.order, outcome, agent);
      options.onReading(this.record(trial, outcome, agent));
    };
    const { signal, threads, agentsBus: bus } = options;
    if (!bus) return runInPool(trials, keep, signal, threads);
    const { SpreadSweep } = await import('./spread/spread-sweep.js');
    await new SpreadSweep({
      bus,
      tasks: trials,
      onOutcome: keep,
      signal,
      maxAtOnce: threads,
    }).run();
  }

  private record(trial: Trial, outcome: Outcome, agent?: string): Reading {
    const reading: Reading =
      'result' in outcome
        ? { trial, agent, ...judge(outcome.result), ...this.figuresOf(outcome.result) }
        : { trial, agent, status: 'failed', reason: outcome.error, figures: new Map() };
    this.readings.set(trial, reading);
    return reading;
  }

  private figuresOf(result: Result): Pick<Reading, 'figures' | 'withLost' | 'passed'> {
    const figures = totalsOf(result);
    for (const path of this.plan.figures) {
      const value = figureAt(result, path);
      if (value !== null) figures.set(path, value);
    }
    for (const { condition, measured } of result.expect) {
      if (typeof measured === 'number') figures.set(figureOf(condition), measured);
    }
    const withLost = new Map<string, number>();
    for (const [path, value] of result.totals.lostRatio ? figures : []) {
      const worst = withLostViewers(result, splitPath(path)) ?? value;
      if (worst !== value) withLost.set(path, worst);
    }
    return { figures, withLost, passed: result.expect.map(({ passed }) => passed) };
  }
}
