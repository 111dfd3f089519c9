// Searches on the scenario's own seed, and spends other seeds only on the answer.
import { untilStopped, type SearchRuns } from '../search-runs.js';
import { answerOf, shortfallOf, type Candidate, type Limit, type SizeAnswer } from './answer.js';
import { Designs, type SizePlan, type Trial } from './designs.js';
import { Optimiser, type Reading } from './optimiser.js';
import { largestDesigns, type Design } from './settings.js';
import { writeSize } from './write-size.js';

const MAX_CONFIRMATIONS = 6;
/** So far below an answer, in steps, it looks for the condition that binds. */
const STEPS_BELOW = [1, 10];

class SizeSearch {
  readonly designs: Designs;
  best: Candidate | undefined;
  limits: Limit[] = [];
  private readonly ownSeed: number;

  constructor(
    private readonly plan: SizePlan,
    private readonly runs: SearchRuns,
  ) {
    this.designs = new Designs(plan, runs);
    this.ownSeed = plan.sample.world.scenario.seed;
  }

  async run(): Promise<void> {
    this.runs.begin('searching');
    const found = await Promise.all(
      largestDesigns(this.plan.settings).map(async (largest) => {
        const reading = await this.optimiserOn([this.ownSeed]).cheapest(largest);
        return reading ? [{ largest, reading }] : [];
      }),
    );
    this.runs.begin('confirming');
    // Confirming only raises a design, so a choice that is dearer already cannot win.
    for (const { largest, reading } of found
      .flat()
      .sort((a, b) => a.reading.cost - b.reading.cost)) {
      if (this.best?.isConfirmed && this.best.own.cost <= reading.cost) break;
      const other = await this.confirm(reading, largest);
      const { best } = this;
      if (!best || (other.isConfirmed && (!best.isConfirmed || other.own.cost < best.own.cost)))
        this.best = other;
    }
    const { best } = this;
    if (!best) return;
    const axes = [...this.plan.settings.keys()].filter((axis) => this.plan.settings[axis]!.amounts);
    this.limits = await Promise.all(axes.map((axis) => this.limitOf(best, axis)));
  }

  /** For a search that was stopped: the cheapest design that no run has spoken against. */
  bestSoFar(): Candidate | undefined {
    const { trials } = this.designs;
    const failed = new Set(trials.filter(({ holds }) => !holds).map(({ design }) => design.join()));
    const [own] = trials
      .filter(({ seed, design }) => seed === this.ownSeed && !failed.has(design.join()))
      .sort((a, b) => a.cost - b.cost);
    return own && { own, fresh: [], demandingSeeds: [], isConfirmed: false };
  }

  private optimiserOn(seeds: number[]): Optimiser {
    return new Optimiser(this.plan.settings, (design) => this.designs.onSeeds(design, seeds));
  }

  /** Tries a design on fresh seeds. If too many fail, it is raised to hold on them, and tried on new ones. */
  private async confirm(start: Reading, largest: Design): Promise<Candidate> {
    const { ownSeed, designs, plan } = this;
    let { design } = start;
    let demandingSeeds = [ownSeed];
    for (let round = 0; ; round++) {
      const seeds = Array.from(
        { length: plan.seeds },
        (_, n) => ownSeed + round * plan.seeds + n + 1,
      );
      const trials = await Promise.all(
        [ownSeed, ...seeds].map((seed) => designs.trial(design, seed)),
      );
      const [own, ...fresh] = trials as [Trial, ...Trial[]];
      const failing = fresh.filter(({ holds }) => !holds);
      const isConfirmed = own.holds && failing.length <= plan.seedsSpared;
      const candidate = { own, fresh, demandingSeeds, isConfirmed };
      if (isConfirmed || round === MAX_CONFIRMATIONS - 1) return candidate;
      demandingSeeds = this.seedsToSuit(own, failing);
      const raised =
        (await this.optimiserOn(demandingSeeds).raise(design)) ??
        (await this.optimiserOn([...new Set([...demandingSeeds, ownSeed])]).cheapest(largest));
      if (!raised) return candidate;
      design = raised.design;
    }
  }

  /** For each condition, the seed that failed it by most, apart from the few that may fail. */
  private seedsToSuit(own: Trial, failing: Trial[]): number[] {
    const { expect } = this.plan.sample.world.scenario;
    const shortfall = (trial: Trial): number =>
      Math.max(
        ...expect.map(
          ({ expected }, index) =>
            shortfallOf(this.plan, trial, index) / (Math.abs(Number(expected)) || 1),
        ),
      );
    const worstFirst = failing.toSorted((a, b) => shortfall(b) - shortfall(a) || 0);
    const trials = [own, ...worstFirst.slice(this.plan.seedsSpared)];
    const seeds = trials
      .flatMap(({ unmet }) => unmet)
      .map((condition) => trials.find(({ unmet }) => unmet.includes(condition))!.seed);
    return [...new Set(seeds)];
  }

  /** What goes wrong with less of one setting. */
  private async limitOf(
    { own: { design }, demandingSeeds }: Candidate,
    axis: number,
  ): Promise<Limit> {
    if (design[axis] === 0) return { axis };
    for (const steps of STEPS_BELOW) {
      const below = design.with(axis, Math.max(0, design[axis]! - steps));
      for (const seed of new Set([...demandingSeeds, this.ownSeed])) {
        const trial = await this.designs.trial(below, seed);
        if (!trial.holds) return { axis, failure: trial };
      }
    }
    return { axis };
  }
}

/** With a folder it also writes the answer, its scenario and a report there. */
export async function searchSize(plan: SizePlan, runs: SearchRuns): Promise<SizeAnswer> {
  const search = new SizeSearch(plan, runs);
  const partial = !(await untilStopped(() => search.run()));
  const { designs, limits } = search;
  const best = search.best ?? (partial ? search.bestSoFar() : undefined);
  const findings = { plan, trials: designs.trials, best, limits, partial };
  const answer = answerOf(findings, runs);
  const order = best && (await designs.orderOf(best.own.design));
  if (runs.folder) await writeSize(runs.folder.path, findings, answer, order);
  return answer;
}
