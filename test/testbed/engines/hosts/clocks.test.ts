import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { ClockEstimate } from '../../../../testbed/engines/hosts/clock-estimate.js';
import {
  HostMeasurements,
  judgeHosts,
  pairOfHosts,
} from '../../../../testbed/results/host-findings.js';
import { CHAIN, prepare } from '../../../support/scenarios.js';

function ask(estimate, askedMs, thereMs, backMs, offsetMs) {
  const readMs = askedMs + thereMs;
  estimate.add({ askedMs, remoteMs: readMs + offsetMs, answeredMs: readMs + backMs });
}

describe('the estimate of a clock', () => {
  test('is never further off than it says, whatever the delays and the drift', () => {
    const within = (min, max) => fc.double({ min, max, noNaN: true });
    const trips = fc.array(fc.tuple(within(0, 50), within(0, 50)), { minLength: 1, maxLength: 20 });
    fc.assert(
      fc.property(within(-1e7, 1e7), within(-8e-5, 8e-5), trips, (startMs, drift, delays) => {
        const estimate = new ClockEstimate();
        delays.forEach(([thereMs, backMs], index) => {
          const offsetMs = startMs + drift * (500 * index + thereMs);
          ask(estimate, 500 * index, thereMs, backMs, offsetMs);
          estimate.adjust();
          expect(Math.abs(estimate.offsetMs - offsetMs)).toBeLessThan(
            estimate.uncertaintyMs + 0.01,
          );
        });
      }),
    );
  });

  test('joins the fastest way there with the fastest way back', () => {
    const estimate = new ClockEstimate();
    ask(estimate, 0, 1, 40, 7000);
    ask(estimate, 100, 40, 1, 7000);
    expect(estimate.adjust()).toBe(true);
    expect(estimate.offsetMs).toBeCloseTo(7000, 1);
    expect(estimate.uncertaintyMs).toBeCloseTo(1, 1);
  });

  test('owns up to a jump, and then follows it', () => {
    const estimate = new ClockEstimate();
    ask(estimate, 0, 1, 1, 7000);
    estimate.adjust();
    ask(estimate, 500, 1, 1, 7300);
    expect(estimate.uncertaintyMs).toBe(301);
    estimate.adjust();
    expect([estimate.offsetMs, estimate.uncertaintyMs]).toEqual([7300, 1]);
  });

  test("leaves a clock alone that may be the controller's own", () => {
    const estimate = new ClockEstimate();
    ask(estimate, 0, 9, 1, 0);
    expect([estimate.adjust(), estimate.offsetMs]).toEqual([false, 0]);
  });
});

describe('the verdict on several hosts', () => {
  /** Only the link of 5 ms between a1 and c1 crosses to another host. */
  async function judge({ realMs = 1, uncertaintyMs = 1, latenessMs = 1, speed = 1 }) {
    const { world } = await prepare(CHAIN, 'sim', ['nodes.c1.host=far', `run.speed=${speed}`]);
    const measured = new HostMeasurements();
    measured.clocks.set('far', { offsetMs: 7000, uncertaintyMs });
    measured.realLatenciesMs.set(pairOfHosts(['far', null]), realMs);
    const { hosts, reasons } = judgeHosts(world.scenario, measured, latenessMs);
    return { warnings: hosts.warnings, reasons };
  }
  const slowLink = expect.stringMatching(/a1 – c1 is to take 5 ms.*machine and far takes/);
  const unsureClocks = expect.stringMatching(/clocks of .* may differ by 6 ms/);

  test.each([
    [{}, [], []],
    [{ realMs: 6 }, [slowLink], []],
    [{ realMs: 16 }, [slowLink], [slowLink]],
    [{ uncertaintyMs: 6, latenessMs: 4 }, [], []],
    [{ uncertaintyMs: 6, latenessMs: 5 }, [], [unsureClocks]],
    [{ speed: 6, latenessMs: 5 }, [slowLink], [unsureClocks]],
  ])('with %j', async (measured, warnings, reasons) => {
    expect(await judge(measured)).toEqual({ warnings, reasons });
  });
});

test.each([
  ['live', 'nodes.c1.host=far', 'Name it with --nats'],
  ['docker', 'nodes.c1.host=far', 'Containers all run on one machine'],
  ['sim', 'nodes.c1.host=a.b', "A host's name has"],
  ['docker', 'nodes.c1.memory=1MB', 'out of range'],
])('%s refuses %s', async (engine, override, message) => {
  await expect(prepare(CHAIN, engine, [override])).rejects.toThrow(message);
});
