import { expect, test } from 'vitest';
import { fromWire, toWire } from '../../../../testbed/engines/node/wire-format.js';

const ofTransfer = { session: 'c1-1', video: 1, version: 2, trace: 'c1-2' };
const frame = { block: 3, part: 4, bytes: 5, source: 'local', afterBlock: 6, afterPart: 7 };
const want = { from: 3, to: 4, part: 5, again: true, deliverTo: 'c2', traffic: 'copy' };

test.each([
  { type: 'frame', ...ofTransfer, ...frame, data: new Uint8Array([8]) },
  { type: 'request', ...ofTransfer, ...want },
  { type: 'open', ...ofTransfer, blocks: 3 },
])('every field of a $type crosses the wire', (message) => {
  expect(fromWire(toWire(message))).toStrictEqual(message);
});

test('a row of an unknown kind is no message', () => {
  expect(fromWire([9, 'c1-1'])).toBeUndefined();
});
