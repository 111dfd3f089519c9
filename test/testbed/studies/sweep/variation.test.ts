import { expect, it } from 'vitest';
import {
  combinationsOf,
  overridesOf,
  parseVariations,
} from '../../../../testbed/studies/sweep/variation.js';

it.each([
  ['1,2,3', ['1', '2', '3']],
  ['100,200', ['100', '200']],
  ['0,0.001', ['0', '0.001']],
  ['380000 blocks, 1080000 blocks', ['380000 blocks', '1080000 blocks']],
  ['5%,10%', ['5%', '10%']],
  ['[],[a2, a3]', ['[]', '[a2, a3]']],
  ['null,{ every: 200, distance: 10 }', ['null', '{ every: 200, distance: 10 }']],
  [`"a, b",'c,d',e=f`, ['"a, b"', "'c,d'", 'e=f']],
])('reads the values %s', (text, values) => {
  expect(parseVariations([`x=${text}`])[0].values).toEqual(values);
});

it.each([
  [['x'], /Write path=a,b,c/],
  [['x='], /Write path=a,b,c/],
  [['x=1,,2'], /one comma between values/],
  [['x={ a: 1'], /one comma between values/],
  [['x=a #b,c'], /one comma between values/],
  [['x=380,000 blocks'], /without group separators/],
  [['x=a,b,a'], /a is listed twice/],
  [['x=1,2', 'y,x=3'], /x is varied twice/],
  [['seed=1,2'], /--seeds/],
])('refuses %j', (texts, message) => {
  expect(() => parseVariations(texts)).toThrow(message);
});

it('combines the variations, and gives one value to all the paths of each', () => {
  const variations = parseVariations(['x=1,2', 'y,z=a,b']);
  expect(
    combinationsOf(variations).map((values) => overridesOf(variations, values).join(' ')),
  ).toEqual(['x=1 y=a z=a', 'x=1 y=b z=b', 'x=2 y=a z=a', 'x=2 y=b z=b']);
});
