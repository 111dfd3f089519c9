import { describe, expect, it } from 'vitest';
import { openScenario } from '../../../../testbed/inputs/scenario-file.js';
import { explained } from '../../../../testbed/studies/reproduce/findings.js';
import {
  distinctSetups,
  reproductionFrom,
  simulate,
} from '../../../../testbed/studies/reproduce/satsiou/paper.js';
import {
  COOPERATIVE,
  SINGLE,
  TREE,
  changed,
  keyOf,
  overridesOf,
  type Setup,
} from '../../../../testbed/studies/reproduce/satsiou/setup.js';
import { loadScenario } from '../../../../topology/load.js';
import { run } from '../../../support/scenarios.js';

const scenarioOf = (setup: Setup) =>
  loadScenario(openScenario(setup.preset, overridesOf(setup)).source);
const simulated = new Set(distinctSetups().map(keyOf));

/** From made-up figures, which exist only for the setups that would have been simulated. */
function reproductionWith(figureOf: (setup: Setup) => number) {
  return reproductionFrom((setup) => {
    if (!simulated.has(keyOf(setup))) throw new Error(`Not simulated: ${keyOf(setup)}`);
    return [figureOf(setup) - 0.001, figureOf(setup) + 0.001];
  });
}

const claimWith = (id: string, figureOf: (setup: Setup) => number) =>
  reproductionWith(figureOf).claims.find((claim) => claim.id === `satsiou.${id}`);

describe("the thesis's setups", () => {
  it.each([SINGLE, TREE, changed(TREE, COOPERATIVE)])('start from $preset as it is', (setup) => {
    expect(scenarioOf(setup)).toEqual(loadScenario(openScenario(setup.preset).source));
  });

  it("turn the thesis's parameters into a scenario's", () => {
    const { catalog, nodes } = scenarioOf(
      changed(TREE, {
        ...{ policy: 'lru-i', segments: 512, videos: 1000, meanBlocks: 3000, tasteShift: 25 },
        ...{ skew: 0, otherSkews: [0.4, 0.8], shiftDistance: 150, shiftEvery: 1000 },
      }),
    );
    const drift = { everyRequests: 1000, distance: 150 };
    expect(catalog).toMatchObject({ videos: 1000, minSegments: 1500, maxSegments: 4500 });
    expect(Object.fromEntries(nodes.map(({ name, settings }) => [name, settings]))).toMatchObject({
      b1: { policy: 'lru-i', segments: { kind: 'fixed', blocks: 512 } },
      a3: { policy: 'lru-i' },
      c1: { audience: { zipf: 1, tasteShift: 25, drift } },
      c3: { audience: { zipf: 0.2, tasteShift: 25, drift } },
    });
  });

  it('are simulated at seeds 1, 2 and 3', async () => {
    const samples = await simulate([SINGLE], () => undefined, new AbortController().signal);
    const { result } = await run('thesis-single', 'replay', ['seed=3']);
    expect(samples(SINGLE, 'byteHitRatio')).toEqual([
      expect.closeTo(0.51, 1),
      expect.closeTo(0.51, 1),
      result.totals.byteHitRatio,
    ]);
  });
});

describe("the thesis's reproduction", () => {
  it('draws every plot of chapters 2 and 3', () => {
    const titles = reproductionWith(() => 0.5).panels.flatMap(({ figures }) =>
      figures.map(({ title }) => title),
    );
    const numbers = (chapter, from, to) =>
      Array.from({ length: to - from + 1 }, (_, index) => `${chapter}.${from + index}`);
    const drawn = titles.flatMap((title) => /^Figure ([\d.]+)/.exec(title)?.[1] ?? []);
    expect(new Set(drawn)).toEqual(new Set([...numbers(2, 2, 23), ...numbers(3, 4, 12)]));
  });

  it('says where the thesis makes each claim', () => {
    const claims = explained(reproductionWith(() => 0.5));
    expect(claims.filter(({ where }) => where === null)).toEqual([]);
  });

  it('judges a number by its tolerance', () => {
    expect(claimWith('tree-byte-hits', () => 0.7)).toMatchObject({
      measured: 0.7,
      verdict: 'reproduced',
    });
    expect(claimWith('tree-byte-hits', () => 0.66)).toMatchObject({
      measured: 0.66,
      verdict: 'differs',
    });
  });

  it('takes a cut as a share of the figure that it improves on', () => {
    const misses = ({ preset }: Setup) => (preset === 'thesis-cooperative' ? 0.05 : 0.2);
    expect(claimWith('cooperation', misses)).toMatchObject({ measured: 0.75, verdict: 'differs' });
  });

  it('lets one exception refute "in every case"', () => {
    const hits = ({ policy }: Setup) => (policy === 'lrlfu' ? 0.5 : 0.4);
    const withException = (setup: Setup) =>
      setup.videos === 3000 && setup.segments === 960 ? 0.3 : hits(setup);
    expect(claimWith('lrlfu-more-hits', hits)).toMatchObject({
      measured: 'in 34 of 34',
      verdict: 'reproduced',
    });
    expect(claimWith('lrlfu-more-hits', withException)).toMatchObject({
      measured: 'in 33 of 34',
      verdict: 'differs',
    });
  });

  it('has no claim that holds whatever is measured', () => {
    const level = reproductionWith(() => 0.1).claims;
    const places = new Map([...simulated].map((key, index) => [key, index + 1]));
    const scattered = reproductionWith((setup) => places.get(keyOf(setup))).claims;
    const sure = level.filter((claim, index) =>
      [claim, scattered[index]].every(({ verdict }) => verdict === 'reproduced'),
    );
    expect(sure).toEqual([]);
  });
});
