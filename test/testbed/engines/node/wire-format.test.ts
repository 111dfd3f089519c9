import { expect, test } from 'vitest';
import { fromWire, toWire } from '../../../../testbed/engines/node/wire-format.js';

const ofSession = { session: 'c1-1', video: 1, rendition: 2 };
const frame = { index: 3, offsetBytes: 4, bytes: 5, source: 'local' };
const address = { connection: '#1', connectionState: 'new', viewerSinceMs: 6, deliverTo: 'c2' };
const request = { index: 3, fromByte: 4, isRetry: true, traffic: 'copy', trace: 'c1-2' };

test.each([
  { type: 'frame', ...ofSession, ...frame, data: new Uint8Array([8]) },
  { type: 'request', ...ofSession, ...address, ...request },
  { type: 'open', ...ofSession, blocks: 3 },
])('every field of a $type crosses the wire', (message) => {
  expect(fromWire(toWire(message))).toStrictEqual(message);
});

test('a row of an unknown kind is no message', () => {
  expect(fromWire([9, 'c1-1'])).toBeUndefined();
});
