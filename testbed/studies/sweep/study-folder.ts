import { existsSync, readFileSync, readdirSync, rmSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { InputError } from '../../../topology/input-error.js';
import type { Experiment } from '../../engines/experiment.js';
import type { ScenarioFile } from '../../inputs/scenario-file.js';
import { readResult } from '../../results/read-run.js';
import type { Result } from '../../results/result.js';
import { DEFAULT_RUNS_FOLDER, RunFolder, slugOf, writeWhole } from '../../results/run-folder.js';
import { packageVersion } from '../../system/paths.js';
import { readText, reasonOf } from '../../system/text.js';
import { makeFolder } from '../../system/writing.js';
import { digestOf } from './inputs-digest.js';
import type { Order, Outcome } from './order.js';

const AGENT_FILE = 'agent.txt';
const MAX_MANIFEST_BYTES = 20_000_000;

/** What makes two commands the same study. Values and seeds may come and go. */
const IDENTITY = {
  streambedVersion: 'version of Streambed',
  engine: 'engine',
  varied: 'choice of --vary paths',
  scenario: 'scenario or --set',
};

type Manifest = Record<keyof typeof IDENTITY, unknown>;

export interface Study {
  /** The command. It names the manifest, and the folder if the user does not. */
  kind: 'sweep' | 'size' | 'break';
  base: ScenarioFile;
  sample: Experiment;
  varied: string[];
}

function manifestOf({ base, sample, varied }: Study): Manifest {
  const settings = Object.entries(base.source.data).filter(([key]) => key !== 'seed');
  return {
    streambedVersion: packageVersion(),
    engine: sample.engine,
    varied,
    scenario: Object.fromEntries(settings),
  };
}

/** Named by a digest of all that the run depends on, so a run is reused only for the very same order. */
export function runPathOf(label: string, { scenario, inputsDigest }: Order): string {
  const digest = digestOf([scenario, inputsDigest]);
  return join('runs', `${slugOf(label)}-seed-${String(scenario.seed)}-${digest}`);
}

/** The folder of a sweep or a search, which the same command finds again. */
export class StudyFolder {
  readonly path: string;
  private readonly manifestName: string;
  private readonly noun: string;

  /** `out` itself if it is new, empty or this study's, and otherwise a folder inside it. */
  constructor(study: Study, out?: string) {
    const { kind, sample } = study;
    this.manifestName = `${kind}.json`;
    this.noun = kind === 'sweep' ? kind : 'search';
    const manifest = manifestOf(study);
    const parent = resolve(out ?? DEFAULT_RUNS_FOLDER);
    const name = `${slugOf(sample.world.scenario.name)}-${kind}-${digestOf(manifest)}`;
    try {
      this.path = out !== undefined && this.isEmptyOrOwn(parent) ? parent : join(parent, name);
      makeFolder(this.path);
      if (existsSync(join(this.path, this.manifestName))) this.checkSame(manifest);
      else writeWhole(this.path, this.manifestName, `${JSON.stringify(manifest, null, 2)}\n`);
    } catch (error) {
      if (error instanceof InputError) throw error;
      throw new InputError(`Cannot make a ${this.noun} folder in ${parent}: ${reasonOf(error)}.`);
    }
  }

  /** What an earlier command measured, unless that run is missing, partial or damaged. */
  earlierResult(runPath: string): Result | undefined {
    try {
      const result = readResult(join(this.path, runPath));
      return result.partial ? undefined : result;
    } catch (error) {
      if (error instanceof InputError) return undefined;
      throw error;
    }
  }

  /** In place of whatever an unfinished attempt left. */
  newRunFolder(runPath: string): RunFolder {
    const path = join(this.path, runPath);
    rmSync(path, { recursive: true, force: true });
    return new RunFolder(runPath, path);
  }

  /** A `sim` or `replay` run repeats exactly from its scenario, so its requests are not kept. */
  keep(runPath: string, order: Order, outcome: Outcome, agent?: string): void {
    const folder = this.newRunFolder(runPath);
    folder.writeScenario(order.scenario);
    // Beside the result, which is the same wherever it was measured.
    if (agent !== undefined) writeWhole(folder.path, AGENT_FILE, `${agent}\n`);
    if ('result' in outcome) folder.writeResult(outcome.result);
  }

  earlierAgent(runPath: string): string | undefined {
    const path = join(this.path, runPath, AGENT_FILE);
    return existsSync(path) ? readFileSync(path, 'utf8').trim() : undefined;
  }

  private isEmptyOrOwn(path: string): boolean {
    makeFolder(path);
    const names = readdirSync(path);
    return names.length === 0 || names.includes(this.manifestName);
  }

  private checkSame(expected: Manifest): void {
    const file = join(this.path, this.manifestName);
    const text = readText(file, MAX_MANIFEST_BYTES);
    let found: Manifest;
    try {
      found = { ...(JSON.parse(text) as Manifest) };
    } catch {
      throw new InputError(`${file} is damaged. Give another --out.`);
    }
    for (const key of Object.keys(IDENTITY) as (keyof Manifest)[]) {
      if (isDeepStrictEqual(found[key], JSON.parse(JSON.stringify(expected[key])))) continue;
      throw new InputError(
        `${this.path} holds a ${this.noun} with another ${IDENTITY[key]}. Give another --out.`,
      );
    }
  }
}
