// The speed of `sim` with crowds, and with many nodes.
import { BASELINE, baselineCommand } from './baseline.js';
import { adaptiveCrowd, playerCrowd, steadyCrowd, type Crowd } from './crowds.js';
import { seconds, timeRun, type RunTiming } from './harness.js';
import type { Row } from './row.js';

const VIEWERS = 10_000;
const IDLE = 'test/fixtures/idle-cdn.yaml';

function simulate([scenario, overrides]: Crowd, command?: string): RunTiming {
  return timeRun(scenario, 'sim', overrides, command);
}

const speedOf = ({ result, ms }: RunTiming): number => result.measuredMs / ms;
const shown = (timing: RunTiming): string =>
  `${speedOf(timing).toFixed(2)}× real time, ${Math.round(timing.megabytes)} MB`;

function* rows(): Generator<Row> {
  const before = baselineCommand();
  const [steadyBefore, steady] = [before, undefined].map((command) =>
    simulate(steadyCrowd(VIEWERS), command),
  ) as [RunTiming, RunTiming];
  yield {
    what: '10,000 viewers at one bit rate, `ideal`',
    baseline: `${BASELINE}: ${shown(steadyBefore)}`,
    target: 'no slower',
    measured: shown(steady),
    met: steady.ms <= steadyBefore.ms,
  };
  const [bolaBefore, bola] = [
    simulate(adaptiveCrowd(VIEWERS, true), before),
    simulate(adaptiveCrowd(VIEWERS)),
  ];
  yield {
    what: '`cdn` with 10,000 viewers, `abr: bola`, `tcp`',
    baseline: `${BASELINE}: ${shown(bolaBefore)}`,
    target: '5× as fast, 600 MB',
    measured: shown(bola),
    met: speedOf(bola) >= 5 * speedOf(bolaBefore) && bola.megabytes <= 600,
  };
  const tenth = simulate(adaptiveCrowd(VIEWERS / 10));
  const factors = [bola.ms / tenth.ms, bola.megabytes / tenth.megabytes];
  yield {
    what: 'Its time and memory, against a tenth of the viewers',
    baseline: `${seconds(tenth.ms)}, ${Math.round(tenth.megabytes)} MB`,
    target: '12×',
    measured: factors.map((factor) => `${factor.toFixed(1)}×`).join(', '),
    met: Math.max(...factors) <= 12,
  };
  const players = simulate(playerCrowd(VIEWERS));
  yield {
    what: 'The same with `player: hlsjs`',
    baseline: `\`bola\`: ${seconds(bola.ms)}`,
    target: '3× that time',
    measured: `${(players.ms / bola.ms).toFixed(1)}×, ${Math.round(players.megabytes)} MB`,
    met: players.ms <= 3 * bola.ms,
  };
  const idle = simulate([IDLE, []]);
  yield {
    what: '300 nodes with routes and no viewers',
    baseline: `${BASELINE}: ${shown(simulate([IDLE, ['run.duration=10s']], before))}`,
    target: '20× real time',
    measured: shown(idle),
    met: speedOf(idle) >= 20,
  };
}

export function measure(): Promise<Iterable<Row>> {
  return Promise.resolve(rows());
}
