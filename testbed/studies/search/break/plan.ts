import { formatDuration } from '../../../../topology/format.js';
import { InputError, suggest } from '../../../../topology/input-error.js';
import type { EngineName } from '../../../../topology/scenario.js';
import { TIME } from '../../../../topology/units.js';
import type { ScenarioFile } from '../../../inputs/scenario-file.js';
import { orderOf, type Order } from '../../sweep/order.js';
import type { Study } from '../../sweep/study-folder.js';
import { parseOption, prepareSearch } from '../preparation.js';
import { KIND_NAMES, type Kind } from './candidates.js';

const DEFAULTS = { atOnce: 2, seeds: 4 };
/** Of the time in which viewers arrive. The rest shows whether the system recovers. */
const SHARE_OF_RUN = { at: 0.2, longest: 0.5 };

export interface BreakBounds {
  /** As `--kinds`: the kinds of fault to try. The default is all. */
  kinds?: readonly string[];
  /** As `--at-once`: the most faults in one finding. The default is 2. */
  atOnce?: number;
  /** As `--at`: when they strike, such as `10s`. */
  at?: string;
  /** As `--for`: the longest that they last. */
  for?: string;
  /** As `--time`: the real time after which it stops with what it has. */
  time?: string;
  /** As `--exhaustive`: it also combines faults that seem to have nothing to do with each other. */
  exhaustive?: boolean;
}

export interface BreakPlan extends Study {
  order: Order;
  hasOwnCode: boolean;
  kinds: Kind[];
  atOnce: number;
  atMs: number;
  longestMs: number;
  timeMs?: number;
  isExhaustive: boolean;
  /** How many others a finding is checked on. */
  seeds: number;
}

function timeOf(option: string, text: string | undefined, least: string): number | undefined {
  return text === undefined ? undefined : parseOption(option, text, TIME, least, '20d');
}

function kindsOf(names: readonly string[] = KIND_NAMES): Kind[] {
  return names.map((name) => {
    const kind = KIND_NAMES.find((known) => known === name);
    if (kind) return kind;
    throw new InputError(`"${name}" is not a kind of fault. ${suggest(name, KIND_NAMES)}`);
  });
}

/** Throws `InputError`. */
export async function planBreak(
  base: ScenarioFile,
  engine: EngineName,
  bounds: BreakBounds & { seeds?: number },
): Promise<BreakPlan> {
  if (engine === 'replay')
    throw new InputError('The replay engine has no network or processes to break. Use sim.');
  const kinds = kindsOf(bounds.kinds);
  const sample = await prepareSearch(base, engine);
  const { arrivalsEndMs } = sample.world;
  const partOfRun = (share: number): number =>
    Math.ceil(Number((share * arrivalsEndMs).toPrecision(2)));
  const atMs = timeOf('--at', bounds.at, '0ms') ?? partOfRun(SHARE_OF_RUN.at);
  if (atMs >= arrivalsEndMs) {
    throw new InputError(
      `Faults would strike at ${formatDuration(atMs)}, and viewers arrive for only ` +
        `${formatDuration(arrivalsEndMs)}. Give an earlier --at, or a longer run.`,
    );
  }
  const order = orderOf(sample);
  return {
    ...{ kind: 'break', base, sample, varied: [], order, kinds, atMs },
    hasOwnCode: order.hasOwnCode === true,
    atOnce: bounds.atOnce ?? DEFAULTS.atOnce,
    longestMs: timeOf('--for', bounds.for, '1ms') ?? partOfRun(SHARE_OF_RUN.longest),
    timeMs: timeOf('--time', bounds.time, '1ms'),
    isExhaustive: bounds.exhaustive ?? false,
    seeds: bounds.seeds ?? DEFAULTS.seeds,
  };
}
