// Beside hls.js 1.7.5, dash.js 5.3.0 and Shaka 5.3.8 in Chromium. docs/reference/accuracy.md gives the method.
import { describe, expect, test } from 'vitest';
import { faults, fixture, run } from '../../../support/scenarios.js';
import { median, readTable } from '../../../support/tables.js';

const shareOf = (checks) => checks.filter(Boolean).length / checks.length;

test('starts take as long as through real nginx', async () => {
  const errors = [];
  for (const row of readTable('players/starts.tsv')) {
    const { rows } = await run(fixture('players/start.yaml'), 'sim', [
      `nodes.city.player=${row.player}`,
      `nodes.city.link={ latency: ${row.rttMs / 2}ms, bandwidth: ${row.mbps}Mbps }`,
      `nodes.edge.link.latency=${row.originRttMs / 2}ms`,
    ]);
    errors.push(Math.abs(rows.at(row.edge === 'cold' ? 0 : -1).startupMs / row.playingMs - 1));
  }
  expect(errors).toHaveLength(24);
  expect(median(errors)).toBeLessThan(0.03);
  expect(shareOf(errors.map((error) => error <= 0.15))).toBeGreaterThan(0.9);
});

describe.each(['hlsjs', 'dashjs', 'shaka'])('in an outage %s', (player) => {
  test('ends as the real one did, after about as long a stall', async () => {
    const stalls = [];
    for (const row of readTable('players/outages.tsv')) {
      const [outcome, second] = row.outcome.split(',');
      if (row.player !== player || outcome !== second) continue;
      const kind = +row.fault ? { error: 'origin', status: row.fault } : { [row.fault]: 'origin' };
      const { result, rows } = await run(fixture('players/outage.yaml'), 'sim', [
        `nodes.city.player=${player}`,
        faults({ at: '10.2s', for: `${row.forS}s`, ...kind }),
      ]);
      const { playerErrors, stallMs } = result.totals;
      const expected = outcome === 'stops' ? [1, 'error'] : [0, 'finished'];
      expect([playerErrors, rows[0].endedBy], `${row.fault} for ${row.forS} s`).toEqual(expected);
      if (outcome === 'plays')
        stalls.push(row.stallS.split(',').some((s) => Math.abs(stallMs / 1000 - s) <= 3));
    }
    expect(shareOf(stalls)).toBeGreaterThan(0.9);
  }, 60_000);
});
