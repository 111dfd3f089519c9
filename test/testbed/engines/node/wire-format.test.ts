import { expect, test } from 'vitest';
import { FRAME, REQUEST } from '../../../../services/http/messages.js';
import { fromWire, toWire } from '../../../../testbed/engines/node/wire-format.js';

const object = { kind: 'init', video: 1, track: 'audio', rendition: 2, index: 3 };
const frame = {
  ...{ type: 'frame', id: 4, object, status: 200, cache: 'collapsed', source: 'origin' },
  ...{ expiresMs: 5, offsetBytes: 6, bytes: 1, data: Uint8Array.of(7) },
};
const request = {
  ...{ type: 'request', id: 4, method: 'HEAD', object, fromByte: 5, session: 's', isStart: true },
  ...{
    viewing: { video: 1, rendition: 2, segments: 9 },
    isRetry: false,
    isOnlyIfCached: true,
    isForPlayer: true,
    isPrefetch: true,
  },
  ...{
    traffic: 'copy',
    connection: '#1',
    connectionState: 'warm',
    viewerSinceMs: 6,
    deliverTo: 'c1',
  },
};

test.each([
  [frame, FRAME],
  [request, REQUEST],
])('every field of $type crosses the wire', (message, type) => {
  expect(type.isWellFormed(message)).toBe(true);
  expect(Array.isArray(toWire(message))).toBe(true);
  expect(fromWire(toWire(message))).toStrictEqual(message);
});

test('other messages go as they are, and a row that is none is malformed', () => {
  const ping = { type: 'ping', serial: 1 };
  expect(fromWire(toWire(ping))).toBe(ping);
  expect(fromWire([9])).toBeUndefined();
  expect(FRAME.isWellFormed(fromWire([0, 1, 'no object']))).toBe(false);
});
