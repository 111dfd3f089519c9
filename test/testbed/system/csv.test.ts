import { expect, it } from 'vitest';
import { csvText } from '../../../testbed/system/csv.js';

it('quotes what would split a cell, and leaves a missing figure empty', () => {
  expect(csvText([['a,b', 'say "x"', 'two\nlines', 'a;b', null, undefined, 0]])).toBe(
    '"a,b","say ""x""","two\nlines","a;b",,,0\n',
  );
});

it('keeps text from becoming a formula, and numbers as numbers', () => {
  expect(csvText([['=1+1', '+x', '-x', '@x', ' =x', '-5', -0.5]])).toBe(
    "'=1+1,'+x,'-x,'@x,' =x,-5,-0.5\n",
  );
});
