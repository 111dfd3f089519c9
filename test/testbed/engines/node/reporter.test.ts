import { expect, test } from 'vitest';
import { reportGapMs } from '../../../../testbed/engines/node/reporter.js';

test('a larger topology reports less often, up to a limit', () => {
  expect([2, 30, 31, 60, 61, 1000].map(reportGapMs)).toEqual([500, 500, 1000, 1000, 1500, 1500]);
});
