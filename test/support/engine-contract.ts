import { beforeAll, describe, expect, test } from 'vitest';
import { CHAIN, arrivedBetween, faults, medianStartupMs, run } from './scenarios.js';

/**
 * What every engine with a network must do. `slackMs` is how far a median may be off: next to
 * nothing on the virtual clock, and generous on a real one.
 */
export function describeEngineContract(engine, slackMs: number) {
  const expectNear = (measuredMs, expectedMs) =>
    expect(Math.abs(measuredMs - expectedMs)).toBeLessThan(slackMs);

  describe(`${engine}, through one fault after another`, () => {
    const settings = [
      'run.duration=17s',
      'run.tolerance=2s',
      'timeouts.retry=600ms',
      'nodes.c*.arrivals=8/s',
    ];
    const schedule = faults(
      { at: '2s', for: '1.5s', cut: ['origin', 'b1'] },
      { at: '5s', for: '1s', kill: 'a2' },
      { at: '8s', for: '1s', pause: 'b1' },
      { at: '9s', for: '1s', degrade: ['origin', 'b1'], latency: '300ms', loss: '5%' },
      { at: '9.5s', for: '1s', surge: 'c1', factor: 3 },
      { at: '11s', for: '0.5s', kill: 'broker' },
    );
    let result, rows, replayed;

    beforeAll(async () => {
      ({ result, rows } = await run(CHAIN, engine, [...settings, schedule]));
      replayed = (await run(CHAIN, 'replay', settings)).rows;
    });

    test('measures the requests that the seed fixes, and starts them all on sound bytes', () => {
      const requestsOf = (some) => some.map(({ id, video }) => [id, video]);
      expect(requestsOf(rows.filter(({ id }) => !id.includes('surge')))).toEqual(
        requestsOf(replayed),
      );
      expect(result.totals).toMatchObject({
        requests: rows.length,
        started: rows.length,
        failed: 0,
        corruptFrames: 0,
      });
      expect(result).toMatchObject({ engine, partial: false, fidelity: { verdict: 'valid' } });
    });

    test('begins with the caches of the warm-up', () => {
      const early = arrivedBetween(rows, 0, 2000);
      const same = early.filter((row, i) => row.prefixFrom === replayed[i].prefixFrom);
      expect(same.length / early.length).toBeGreaterThan(0.9);
      expectNear(medianStartupMs(early, 'local'), 12);
    });

    test('starts cached prefixes as ever while the origin is cut off, and holds up the rest', () => {
      const during = arrivedBetween(rows, 2000, 3000);
      expectNear(medianStartupMs(during, 'local'), 12);
      expect(medianStartupMs(during, 'origin')).toBeGreaterThan(600);
      expect(result.faults[0].viewersAffected).toBeGreaterThan(0);
      expect(result.faults[0].recoveryMs).toBeGreaterThan(0);
    });

    test('brings a killed proxy back cold, and keeps what it had measured', () => {
      const { restarts, requests, pids } = result.nodes.a2;
      expect(restarts).toBe(1);
      expect(new Set(pids).size).toBe(engine === 'sim' ? 0 : 2);
      expect(requests).toBeGreaterThan(0.8 * result.communities.c2.requests);
      const after = arrivedBetween(rows, 5000, 7000).filter(({ community }) => community === 'c2');
      expect(after.filter(({ prefixFrom }) => prefixFrom === 'local').length).toBeLessThan(
        after.length / 2,
      );
    });

    test('is back to normal when the faults have ended', () => {
      const late = arrivedBetween(rows, 13_500, Infinity);
      expectNear(medianStartupMs(late, 'local'), 12);
      expectNear(medianStartupMs(late, 'sibling'), 44);
      expectNear(medianStartupMs(late, 'origin'), 266);
    });

    test('has a timeline that adds up to the totals', () => {
      const total = (figure) => result.timeline.reduce((sum, step) => sum + step[figure], 0);
      const { started, stalls, originBytes } = result.totals;
      expect([total('starts'), total('stalls'), total('originBytes')]).toEqual([
        started,
        stalls,
        originBytes,
      ]);
      expect(stalls).toBeGreaterThan(0);
    });
  });

  test(`${engine}: viewers who want more than a link has get its bandwidth, at any latency`, async () => {
    const saturated = [
      'links.4.bandwidth=4Mbps',
      'links.5.bandwidth=4Mbps',
      'links.4.latency=0ms',
      'links.5.latency=500ms',
    ];
    const settings = [
      'run.duration=8s',
      'run.speed=2',
      'run.payload=sized',
      'run.tolerance=2s',
      'nodes.c*.patience=2s',
    ];
    const { result } = await run(CHAIN, engine, [...saturated, ...settings]);
    const steps = result.timeline.slice(3, 8);
    const share = steps.reduce((sum, step) => sum + step.viewerBytes, 0) / steps.length / 1e6;
    expect(Math.abs(share - 1)).toBeLessThan(engine === 'sim' ? 0.01 : 0.15);
  });
}
