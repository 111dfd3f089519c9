import { describe, expect, it } from 'vitest';
import { Optimiser } from '../../../../testbed/studies/search/size/optimiser.js';
import { largestDesigns, parseSettings } from '../../../../testbed/studies/search/size/settings.js';

/** Searches made-up functions of the amounts, and counts the designs that it asked about. */
async function search(ranges: string[], holds, fixedCost, trafficCost?) {
  const settings = parseSettings(ranges.map((range, index) => `x${index}=${range}`));
  const amountsOf = (design) => design.map((place, axis) => settings[axis].amounts[place]);
  const asked = new Set();
  const best = await new Optimiser(settings, async (design) => {
    asked.add(design.join());
    const amounts = amountsOf(design);
    const cost = fixedCost(...amounts) + (trafficCost?.(...amounts) ?? 0);
    return { design, holds: holds(...amounts), cost, fixedCost: fixedCost(...amounts) };
  }).cheapest(largestDesigns(settings)[0]);
  return { amounts: best && amountsOf(best.design), cost: best?.cost, readings: asked.size };
}

describe('one setting', () => {
  const least = (range: string, holds) => search([range], holds, (x) => x);

  it.each([10, 11, 337, 9_990, 10_000])('is found to a hundredth, at %d', async (needed) => {
    const { amounts, readings } = await least('10MB..10GB', (x) => x >= needed);
    expect(amounts[0] / needed).toBeGreaterThanOrEqual(1);
    expect(amounts[0] / needed).toBeLessThan(1.02);
    expect(readings).toBeLessThan(18);
  });

  it('is exact for a count, and may be 0', async () => {
    expect((await least('1..64', (x) => x >= 37)).amounts).toEqual([37]);
    expect((await least('0GB..5GB', () => true)).amounts).toEqual([0]);
  });

  it('is found where the most is too much', async () => {
    expect((await least('1..64', (x) => x >= 5 && x <= 20)).amounts).toEqual([5]);
    expect((await least('1..64', () => false)).amounts).toBeUndefined();
  });
});

describe('several settings come within 5% of the least cost', () => {
  const RANGE = '10MB..10GB';
  const sum = (a, b) => a + b;

  it.each([
    ['that stand in for each other', (a, b) => a * b >= 250_000, (a, b) => a + 4 * b, 2000],
    ['that are both needed', (a, b) => a >= 70 && b >= 3000, (a, b) => 10 * a + b, 3700],
    ['of which one is better', (a, b) => a + b >= 900, (a, b) => a + 3 * b, 920],
  ])('%s', async (_, holds, costOf, leastCost) => {
    const { cost, readings } = await search([RANGE, RANGE], holds, costOf);
    expect(cost / leastCost).toBeLessThan(1.05);
    expect(readings).toBeLessThan(80);
  });

  it('where more than is needed saves traffic', async () => {
    const traffic = (a, b) => 1e6 / a + 40_000 / b;
    const { cost } = await search([RANGE, RANGE], (a, b) => a + b >= 50, sum, traffic);
    expect(cost / 2400).toBeLessThan(1.05);
  });

  it('where more servers each need more', async () => {
    const holds = (count, size) => count >= 3 && size >= 100 * count ** 0.5;
    const { amounts } = await search(['1..16', RANGE], holds, (count, size) => count * size);
    expect(amounts).toEqual([3, expect.closeTo(174, -0.5)]);
  });

  it('of which there are three', async () => {
    const holds = (a, b, c) => a * b * c >= 300 ** 3;
    const { cost } = await search([RANGE, RANGE, RANGE], holds, (a, b, c) => a + b + c);
    expect(cost / 900).toBeLessThan(1.05);
  });

  it('and take the least of one that has no price', async () => {
    const holds = (workers, size) => workers >= 7 && size >= 500;
    expect((await search(['1..64', RANGE], holds, (_, size) => size)).amounts[0]).toBe(7);
    expect((await search(['1..64', RANGE], holds, (n) => n)).amounts[1]).toBeLessThan(506);
  });
});

describe('--vary', () => {
  const valuesOf = (text: string) => parseSettings([`x=${text}`])[0].values;

  it('writes a range in the units of its ends', () => {
    expect(valuesOf('980MB..1.02GB')).toEqual(['980MB', '990MB', '1GB', '1.01GB', '1.02GB']);
    expect(valuesOf('2 blocks..4 blocks')).toEqual(['2 blocks', '3 blocks', '4 blocks']);
    expect(valuesOf('0.99..1.01')).toEqual(['0.99', '1', '1.01']);
  });

  it('sorts a list of amounts, and leaves choices and paths alone', () => {
    expect(valuesOf('10Gbps,100Mbps,1Gbps')).toEqual(['100Mbps', '1Gbps', '10Gbps']);
    expect(valuesOf('sieve,../my.ts')).toEqual(['sieve', '../my.ts']);
  });

  it.each([
    ['2GB..1GB', 'lower end first'],
    ['1..2GB', 'unit of the same kind'],
    ['1GB..', 'unit of the same kind'],
    ['-1..4', '0 or above'],
    ['1..4,8', 'not both'],
    ['1GB', 'or several values'],
  ])('refuses %s', (text, message) => {
    expect(() => valuesOf(text)).toThrow(message);
  });
});
