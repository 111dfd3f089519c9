import { expect, test } from 'vitest';
import { openScenario } from '../../../../testbed/inputs/scenario-file.js';
import { Variants } from '../../../../testbed/studies/sweep/variants.js';
import { prepare } from '../../../support/scenarios.js';

const variantsOf = (preset: string) => new Variants(openScenario(preset, []).source);

test('a scenario’s variants and figures are a sweep’s defaults', () => {
  const variants = variantsOf('video-caches');
  expect(variants.varied([])).toEqual(['variant=plain,seeks,flat,live,shield']);
  expect(variants.varied(['a=1,2'])).toEqual(['a=1,2']);
  expect(variants.figures([])).toEqual(['totals.originOffload']);
  expect(variants.expand(['variant=seeks', 'a=1'])).toEqual([
    'nodes.city.seek={"every":"1min"}',
    'a=1',
  ]);
  expect(() => variants.expand(['variant=seek'])).toThrow(/not a variant.*seeks/);
  expect(variantsOf('cdn').varied([])).toEqual([]);
});

test('a variant that is no mapping is refused with the scenario', async () => {
  await expect(prepare('video-caches', 'replay', ['sweep.variants.flat=3'])).rejects.toThrow(
    /sweep.variants.flat: Expected settings by their paths/,
  );
});
