// Each exchange of the protocol as it goes over the links. "npx vitest -u" writes them again.
import { expect, test } from 'vitest';
import { CHAIN, faults } from '../support/scenarios.js';
import { openSimulation } from '../support/simulation.js';

const ONE_SHORT_VIDEO = [
  'catalog.videos=1',
  'catalog.length={min: 2 blocks, max: 2 blocks}',
  'catalog.prefix=1 block',
];

/** Of the first request whose prefix comes from the `nth` place to serve one. */
async function transcriptOf(nth: number, overrides: string[] = []) {
  const sim = await openSimulation(CHAIN, [
    ...ONE_SHORT_VIDEO,
    'run.warmup=0',
    'nodes.c*.arrivals=1/h',
    'run.requests=8',
    ...overrides,
  ]);
  await sim.finish();
  const rows = sim.measurements.ledger.rows(Infinity);
  const { id, arrivalMs, startupMs } = rows.filter(
    (row, i) => rows.findIndex((other) => other.prefixFrom === row.prefixFrom) === i,
  )[nth];
  const lines = sim.transmissions
    .filter(({ session }) => session === id)
    .map(({ from, to, sentMs, message }) => {
      const { type, method, object, status, cache, source, viewing, isOnlyIfCached } = message;
      const notes = [
        viewing && 'with the viewing',
        isOnlyIfCached && 'only if cached',
        source && `${cache}, ${source}`,
      ];
      const what = [
        method ?? status ?? type,
        object?.index,
        ...notes.filter(Boolean).map((note) => `(${note})`),
      ].join(' ');
      return `${String(Math.round(sentMs - arrivalMs)).padStart(4)} ms  ${from} → ${to}: ${what}`;
    });
  return [...lines, `started after ${startupMs.toFixed(0)} ms\n`].join('\n');
}

test.each([
  ['miss', 0, []],
  ['sibling-hit', 1, []],
  ['local-hit', 2, []],
  ['miss-over-tcp', 0, ['transport=tcp']],
  ['silent-sibling', 0, [faults({ at: '0s', cut: ['a1', 'a2'] })]],
])('%s', async (name, nth, overrides) => {
  await expect(await transcriptOf(nth, overrides)).toMatchFileSnapshot(`transcripts/${name}.txt`);
});
