import { describe, expect, test } from 'vitest';
import { Pace } from '../../../../testbed/engines/node/pace.js';
import { CHAIN, prepare } from '../../../support/scenarios.js';

async function paceOf(node: string, overrides: string[] = []) {
  return new Pace((await prepare(CHAIN, 'sim', overrides)).world.scenario, node);
}

/** Takes a turn every tenth of a millisecond, up to `endMs`. */
function hurry(pace: Pace, endMs: number) {
  for (let turn = 100; turn >= 0; turn--) pace.noteTurn(endMs - turn / 10, true);
  return pace;
}

describe('a quiet node', () => {
  test('naps until its next event', async () => {
    const pace = await paceOf('b1');
    for (let turnMs = 0; turnMs < 1000; turnMs += 6) pace.noteTurn(turnMs, true);
    expect(pace.isBusy).toBe(false);
    expect(pace.napMs(1002, 1000)).toBe(2);
  });

  test('looks at its socket within half of its shortest latency', async () => {
    const pace = await paceOf('origin', ['links.*.latency=1ms']);
    expect(pace.napMs(1002, 1000)).toBe(0.5);
  });
});

describe('a busy node', () => {
  test('naps until the next tick, which is half a tick from that of its parent', async () => {
    const naps = [];
    for (const node of ['origin', 'b1', 'a1', 'c1']) {
      naps.push(hurry(await paceOf(node), 1001).napMs(1001.1, 1001));
    }
    expect(naps).toEqual([4, 1.5, 4, 1.5]);
  });

  test('does not nap when its turn has run past the tick', async () => {
    expect(hurry(await paceOf('origin'), 1001).napMs(1002, 1006)).toBeLessThan(0);
  });

  test('does not nap while work is left over', async () => {
    const pace = hurry(await paceOf('origin'), 1001);
    pace.noteTurn(1001, false);
    expect(pace.napMs(1001, 1001)).toBe(0);
  });

  test.each([
    [['run.tolerance=2ms'], 1],
    [['run.tolerance=5s'], 5],
    [['run.speed=10'], 0.5],
  ])('with %s has a tick of %d real ms', async (overrides, tickMs) => {
    expect(hurry(await paceOf('origin', overrides), 1000).napMs(1000, 1000)).toBe(tickMs);
  });
});
