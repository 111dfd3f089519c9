// Measures each target beside its baseline: npm run benchmark -- [name]...
// Every benchmark gets a fresh process, so that none warms the compiler for another.
import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { cpus, totalmem } from 'node:os';
import { fileURLToPath } from 'node:url';
import { formatShare } from '../../topology/format.js';
import { suggest } from '../../topology/input-error.js';
import type { Row } from './row.js';

const USUAL = [
  'tcp',
  'delay',
  'rate',
  'throughput',
  'processes',
  'segments',
  'ns3',
  'command',
  'virtual',
  'traces',
  'placement',
  'transcoding',
  'hlsjs',
  'players',
  'nginx',
];
/** Only when named, since each takes minutes, and some half an hour. */
const LONG = [
  'sim',
  'shortcuts',
  'bit-rates',
  'evening-peak',
  'viewers',
  'adaptive',
  'shared-delivery',
  'transcoding-agreement',
  'soak',
];
const ALONE = '--alone';
const STEAL_COLUMN = 8;
const TICK_MS = 10;
/** Beyond this share of the cores' time, lateness is the host's and not ours. */
const HARMLESS_STEAL = 0.005;

/** Ticks in which a virtual machine's host kept its cores waiting. 0 where Linux does not say. */
function stolenTicks(): number {
  if (!existsSync('/proc/stat')) return 0;
  return Number(readFileSync('/proc/stat', 'utf8').split(/\s+/)[STEAL_COLUMN]);
}

async function measureAlone(name: string): Promise<void> {
  const { measure } = (await import(`./${name}.js`)) as { measure: () => Promise<Iterable<Row>> };
  for (const { what, baseline = '', target, measured, met } of await measure()) {
    console.log(`| ${what} | ${baseline} | ${target} | ${measured} | ${met ? 'yes' : '**no**'} |`);
  }
}

function measureAll(names: string[]): void {
  const known = [...USUAL, ...LONG];
  const unknown = names.find((name) => !known.includes(name));
  if (unknown !== undefined)
    throw new Error(`No benchmark "${unknown}". ${suggest(unknown, known)}`);
  const memoryGiB = Math.round(totalmem() / 2 ** 30);
  console.log(
    `${cpus().length} cores of ${cpus()[0]!.model}, ${memoryGiB} GiB, Node ${process.version}\n`,
  );
  console.log('| What | Baseline | Target | Measured | Met |\n| --- | --- | --- | --- | --- |');
  for (const name of names) {
    const args = [...process.execArgv, fileURLToPath(import.meta.url), ALONE, name];
    const [startMs, startTicks] = [performance.now(), stolenTicks()];
    execFileSync(process.execPath, args, { stdio: 'inherit' });
    const coreMs = cpus().length * (performance.now() - startMs);
    const stolen = (TICK_MS * (stolenTicks() - startTicks)) / coreMs;
    if (stolen > HARMLESS_STEAL) {
      console.error(`The host took ${formatShare(stolen)} of the cores' time during "${name}".`);
    }
  }
}

const names = process.argv.slice(2);
if (names[0] === ALONE) await measureAlone(names[1]!);
else measureAll(names.length > 0 ? names : USUAL);
