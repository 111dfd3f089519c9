import { join } from 'node:path';
import type { FaultWindow } from '../../topology/fault-schedule.js';
import { InputError } from '../../topology/input-error.js';
import { writeReportOrWarn } from '../report/write-report.js';
import { AccessCsv, accessRows, type AccessRow } from '../results/access-log.js';
import { buildResult, type Findings } from '../results/build-result.js';
import { Checkpoints, type Checkpoint } from '../results/checkpoint.js';
import { Measurements } from '../results/measurements.js';
import { RequestsCsv } from '../results/requests-csv.js';
import type { RequestRow, Result } from '../results/result.js';
import type { RunFolder } from '../results/run-folder.js';
import { Tallies } from '../results/tallies.js';
import { RunError, messageOf } from '../system/run-error.js';
import type { Job, Progress } from './engine.js';
import { objectionOfEngine, type Experiment } from './experiment.js';
import { FaultBoard, type FaultEntry } from './fault-board.js';
import { chooseGatewayUrls } from './gateway-urls.js';
import { ENGINES, runsInRealTime } from './index.js';

/** A change made by hand takes effect this much later, in real time, when all nodes know of it. */
const NOTICE_MS = 300;
/** A fault that was due this long ago, in real time, may not have been applied yet. */
const LOOK_BACK_MS = 50;

type JobParts = Pick<Job, 'signal' | 'addRow' | 'areRowsRead'>;

export interface RunOptions {
  /** Without one the run writes no files. */
  folder?: RunFolder;
  signal?: AbortSignal;
  /** Called once, when all nodes are up and model time runs, with each gateway's URL. */
  onStart?(gatewayUrls: Record<string, string>): void;
  onProgress?(progress: Progress): void;
  onRow?(row: RequestRow): void;
  /** Whether the folder gets access.csv. */
  writesAccessLog?: boolean;
  onExchange?(row: AccessRow): void;
}

/** One run of an experiment. While it executes in real time it can be watched and broken. */
export class Run {
  progress: Progress = { phase: 'starting', share: 0, requests: 0 };
  /** What broke the run, if something did. The result has its message. */
  failure: unknown;
  private readonly measurements: Measurements;
  private accessCsv: AccessCsv | undefined;
  private faults: FaultBoard;
  /** Made at the first exchange, when the world is settled. */
  private rowOf: ReturnType<typeof accessRows> | undefined;
  /** Stops the engine for a failure that happens outside its own calls. */
  private readonly breakdown = new AbortController();
  private hasStarted = false;
  private isOver = false;
  private wasCutShort = false;
  private savedRevision = 0;

  constructor(
    readonly experiment: Experiment,
    private readonly options: RunOptions = {},
  ) {
    const { world } = experiment;
    world.keepsAccessLog = options.writesAccessLog === true || options.onExchange !== undefined;
    this.measurements = new Measurements((node, record) =>
      this.logExchange((this.rowOf ??= accessRows(world))(node, record)),
    );
    this.faults = this.scheduledFaults();
  }

  /** Whether faults can strike: while viewers arrive, and while the last of them start or watch. */
  get isUnderWay(): boolean {
    return !this.isOver && ['measuring', 'finishing'].includes(this.progress.phase);
  }

  /** Always gives a result: one that was interrupted or broke is marked partial. */
  async execute(): Promise<Result> {
    const { measurements, options } = this;
    const { folder, signal = new AbortController().signal } = options;
    if (this.experiment.world.scenario.run.isWarmupAuto) await this.sizeWarmup(signal);
    const tallies = this.emptyTallies();
    if (folder && options.writesAccessLog)
      this.accessCsv = new AccessCsv(join(folder.path, 'access.csv'));
    const csv = folder && new RequestsCsv(join(folder.path, 'requests.csv'));
    const addRow = (row: RequestRow): void => {
      tallies.add(row);
      options.onRow?.(row);
      csv?.add(row);
    };
    const checkpoints = folder && new Checkpoints(folder.path);
    const checkpoint = (): void =>
      checkpoints?.saveIfDue((costMs) => this.checkpoint(tallies, csv!, costMs));
    this.saveScenario();
    const areRowsRead = csv !== undefined || options.onRow !== undefined || tallies.hasMix;
    await this.runEngine(
      { signal: AbortSignal.any([signal, this.breakdown.signal]), addRow, areRowsRead },
      checkpoint,
    );
    this.isOver = true;
    if (this.faults.revision !== this.savedRevision) this.trySaving(() => this.saveScenario());
    const partial = signal.aborted || this.failure !== undefined;
    if (!partial) measurements.ledger.failWaiting(measurements.elapsedMs);
    const rows = measurements.ledger.rows(measurements.elapsedMs);
    for (const row of rows) this.trySaving(() => addRow(row));
    for (const row of measurements.ledger.carriedOver(measurements.elapsedMs))
      tallies.addCarriedOver(row);
    this.trySaving(() => this.accessCsv?.close());
    const hasRows = this.trySaving(() => csv?.close());
    const result = this.resultOf({ tallies, rows, partial });
    // Without its rows a result would pass for whole, and the checkpoint is then the better record.
    if (folder && hasRows && this.trySaving(() => folder.writeResult(result))) {
      checkpoints?.remove();
      await writeReportOrWarn(folder.path, result);
    }
    return result;
  }

  /** The figures so far. */
  snapshot(): Result {
    const { ledger, elapsedMs } = this.measurements;
    const tallies = this.emptyTallies();
    const rows = ledger.rows(elapsedMs);
    for (const row of rows) tallies.add(row);
    for (const row of ledger.carriedOver(elapsedMs)) tallies.addCarriedOver(row);
    return this.resultOf({ tallies, rows, partial: true });
  }

  /** Throws `InputError` for a fault that a scenario could not have. */
  addFault(entry: FaultEntry): FaultWindow {
    const window = this.faults.add(entry, this.soonestChangeMs());
    this.saveScenario();
    return window;
  }

  /** Ends one fault that was added by hand, or all of them. */
  mendFault(id?: string): FaultWindow[] {
    const mended = this.faults.mend(id, this.soonestChangeMs());
    this.saveScenario();
    return mended;
  }

  /** The faults in force, with those made by hand that are about to strike. */
  openFaults(): FaultWindow[] {
    const { elapsedMs } = this.measurements;
    return this.faults.windows.filter(
      ({ id, atMs, endMs }) => endMs > elapsedMs && (atMs <= elapsedMs || this.isMadeByHand(id)),
    );
  }

  /** All the windows of the fault whose first has this id. */
  windowsOf(faultId: string): FaultWindow[] {
    return this.faults.madeTogether(faultId);
  }

  /** Only such a fault can be mended by hand. */
  isMadeByHand(faultId: string): boolean {
    return this.faults.canMend(faultId);
  }

  /** Lets no more viewers arrive, so that the run ends as a whole one of this length would. */
  endArrivals(): void {
    if (this.progress.phase === 'finishing') return;
    const { world } = this.experiment;
    world.arrivalsEndMs = Math.min(world.arrivalsEndMs, this.soonestChangeMs());
    this.wasCutShort = true;
    this.faults.dropLateSurges();
    this.saveScenario();
  }

  private scheduledFaults(): FaultBoard {
    const { experiment } = this;
    return new FaultBoard(experiment.world, (effect) => objectionOfEngine(experiment, effect));
  }

  /** The warm-up's length fixes every viewer's time, so the world is made anew in its place. */
  private async sizeWarmup(signal: AbortSignal): Promise<void> {
    const { world } = this.experiment;
    const unrecorded = { signal, addRow: () => undefined, areRowsRead: false };
    try {
      const { withSettledWarmup } = await import('./replay/auto-warm-up.js');
      Object.assign(world, await withSettledWarmup(this.jobOf(unrecorded, () => undefined)));
      this.faults = this.scheduledFaults();
    } catch (error) {
      if (!signal.aborted) this.failure = error;
    }
  }

  private emptyTallies(): Tallies {
    const { world, engine } = this.experiment;
    return new Tallies(world, engine !== 'replay');
  }

  /** On a real clock this is called while a node's report is answered, where a throw would be lost. */
  private logExchange(row: AccessRow): void {
    try {
      this.accessCsv?.add(row);
      this.options.onExchange?.(row);
    } catch (error) {
      this.failure ??= error;
      this.breakdown.abort();
    }
  }

  /** A disk that fails at the end does not keep the figures from the caller. */
  private trySaving(save: () => void): boolean {
    try {
      save();
      return true;
    } catch (error) {
      if (!(error instanceof RunError)) throw error;
      this.failure ??= error;
      return false;
    }
  }

  private checkpoint(
    tallies: Findings['tallies'],
    csv: RequestsCsv,
    costMs: number,
  ): Checkpoint | undefined {
    const { measurements } = this;
    const { engine, world } = this.experiment;
    const { elapsedMs } = measurements;
    if (elapsedMs === 0 || (runsInRealTime(engine) && this.isHaltNear(2 * costMs)))
      return undefined;
    if (engine === 'replay') {
      const result = this.resultOf({ tallies, rows: [], partial: true });
      return { result, rows: [], csvBytes: csv.flush() };
    }
    // The clock is ahead of the nodes' reports, and rates are over the time that those cover.
    const reportedMs = world.scenario.nodes.map(({ name }) => measurements.node(name).untilMs);
    const untilMs = Math.min(elapsedMs, Math.max(...reportedMs));
    if (untilMs <= 0) return undefined;
    measurements.elapsedMs = untilMs;
    try {
      const rows = measurements.ledger.rows(untilMs);
      return { result: this.snapshot(), rows, csvBytes: csv.flush() };
    } finally {
      measurements.elapsedMs = elapsedMs;
    }
  }

  /** This process applies kills and pauses, and must be free when one begins or ends. */
  private isHaltNear(withinRealMs: number): boolean {
    const nowMs = this.measurements.elapsedMs;
    const { speed } = this.experiment.world.scenario.run;
    const untilMs = nowMs + withinRealMs * speed;
    return this.faults.windows.some(
      ({ effect, atMs, endMs }) =>
        (effect.kind === 'kill' || effect.kind === 'pause') &&
        [atMs, endMs].some((ms) => nowMs - LOOK_BACK_MS * speed <= ms && ms <= untilMs),
    );
  }

  private jobOf(parts: JobParts, checkpoint: () => void): Job {
    const { file, world, roles, options } = this.experiment;
    const { faults, measurements } = this;
    const logsPath = this.options.folder?.logsPath;
    const progress = (now: Progress): void => {
      const hadStarted = this.hasStarted;
      this.progress = now;
      this.hasStarted ||= this.measurements.elapsedMs > 0;
      if (this.hasStarted && !hadStarted) this.options.onStart?.(world.gatewayUrls ?? {});
      this.options.onProgress?.(now);
      // An engine adds the faults that it sees others make.
      if (faults.revision !== this.savedRevision) this.saveScenario();
      checkpoint();
    };
    return { file, world, roles, options, faults, measurements, logsPath, progress, ...parts };
  }

  private async runEngine(parts: JobParts, checkpoint: () => void): Promise<void> {
    const { world, engine } = this.experiment;
    if (this.failure !== undefined) return;
    try {
      if (world.scenario.media) world.gatewayUrls = await chooseGatewayUrls(world.scenario);
      await (await ENGINES[engine]()).engine.run(this.jobOf(parts, checkpoint));
    } catch (error) {
      if (!parts.signal.aborted) this.failure = error;
    }
  }

  private soonestChangeMs(): number {
    const { engine, world } = this.experiment;
    if (!runsInRealTime(engine)) throw new InputError(`A ${engine} run cannot be changed by hand.`);
    if (!this.isUnderWay) {
      throw new InputError(
        `The run is ${this.isOver ? 'over' : this.progress.phase}, and cannot be changed now.`,
      );
    }
    return Math.round(this.measurements.elapsedMs + NOTICE_MS * world.scenario.run.speed);
  }

  private resultOf(parts: Pick<Findings, 'tallies' | 'rows' | 'partial'>): Result {
    const { world, roles, engine } = this.experiment;
    const { measurements, faults, failure } = this;
    const error = failure === undefined ? null : messageOf(failure);
    return buildResult({
      world,
      roles,
      engine,
      faults: faults.windows,
      measurements,
      error,
      ...parts,
    });
  }

  /** The scenario with its overrides and all that was done by hand: it repeats the run. */
  private saveScenario(): void {
    const { file, world } = this.experiment;
    const { name, seed } = world.scenario;
    const data: Record<string, unknown> = { version: 1, name, seed, ...file.source.data };
    if (this.faults.entries.size > 0) {
      data.faults = [...((data.faults ?? []) as FaultEntry[]), ...this.faults.entries.values()];
    }
    if (this.wasCutShort) {
      data.run = {
        ...(data.run as object),
        requests: undefined,
        duration: `${world.arrivalsEndMs}ms`,
      };
    }
    this.savedRevision = this.faults.revision;
    this.options.folder?.writeScenario(data);
  }
}
