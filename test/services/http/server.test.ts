// The serving half of the segment protocol, by the messages that it sends.
import { beforeAll, describe, expect, test, vi } from 'vitest';
import { ArrivingSegment, wholeSegment } from '../../../services/http/segment.js';
import { SegmentServer } from '../../../services/http/server.js';
import { SEGMENT_BYTES, TITLE, openBench, outline, worldWith } from './bench.js';

const worlds = {};
beforeAll(async () => {
  worlds.ideal = await worldWith('nodes.c2.access={ latency: 30ms, bandwidth: 1Gbps }');
  worlds.tcp = await worldWith('transport={ keepAlive: 20s }');
});

/** It answers with `segment`, or else with the whole block. */
function openServer(transport, { restart, segment, handlers = {} } = {}) {
  const bench = openBench(worlds[transport], restart);
  const request = vi.fn((asked, from) =>
    server.respond(asked, from, segment ?? wholeSegment(bench.context, asked, 'local')),
  );
  const server = new SegmentServer(bench.context, { request, ...handlers });
  return { ...bench, server, request, heard: (ms?) => outline(bench.sentIn(ms)) };
}

describe('a message', () => {
  test.each([
    ['open', { segments: 0 }],
    ['open', { segments: 5 }],
    ['open', { video: 2 }],
    ['request', { index: 4 }],
    ['request', { fromByte: SEGMENT_BYTES }],
    ['request', { deliverTo: 'nobody' }],
  ])('of the kind %s with %j is ignored', (type, more) => {
    const { tell, heard, ignored } = openServer('ideal');
    tell('c1', type, more);
    expect([heard(), ignored]).toEqual([[], [`impossible ${type}`]]);
  });

  test('that opens a session counts once', () => {
    const handlers = { open: vi.fn(), openAgain: vi.fn() };
    const { tell, pass, ignored } = openServer('ideal', { handlers });
    pass(7);
    for (const from of ['c1', 'c1', 'c2']) tell(from, 'open', { from: 1 });
    const viewing = { ...TITLE, segments: 4, from: 1, atMs: 7 };
    expect(handlers.open.mock.calls.map(([, ...rest]) => rest)).toEqual([
      [viewing, 'c1'],
      [viewing, 'c2'],
    ]);
    expect([handlers.openAgain.mock.calls.length, ignored]).toEqual([1, ['duplicate open']]);
  });

  test('that the role has no use for does nothing', () => {
    const { tell, heard } = openServer('ideal');
    for (const type of ['open', 'open', 'cancel']) tell('c1', type);
    expect(heard()).toEqual([]);
  });
});

describe('a request', () => {
  test('is answered once while its answer is under way, and again after that', () => {
    const { tell, heard } = openServer('ideal');
    for (let times = 0; times < 2; times++) {
      for (const index of [0, 1, 0]) tell('c1', 'request', { index });
      expect(heard()).toEqual(['frame 0 to c1', 'frame 1 to c1']);
    }
  });

  test("is not held up by another session's", () => {
    const { server, context, tell, heard } = openServer('ideal', { handlers: { request() {} } });
    const asked = { ...TITLE, index: 0, fromByte: 0 };
    server.respond({ ...asked, session: 'a' }, 'c1', new ArrivingSegment(SEGMENT_BYTES));
    server.respond({ ...asked, session: 'b' }, 'c1', wholeSegment(context, asked, 'local'));
    tell('c1', 'cancel', { session: 'a' });
    expect(heard()).toEqual(['frame 0 to c1']);
  });

  test("is answered over its viewer's last mile", () => {
    const { tell, sentIn } = openServer('ideal');
    tell('c2', 'request', { session: 'near' });
    tell('c2', 'request', { session: 'far', viewerSinceMs: 0 });
    const duesMs = sentIn().map(({ session, dueMs }) => [session, Math.round(dueMs)]);
    expect(Object.fromEntries(duesMs)).toEqual({ near: 10, far: 40 });
  });

  test('can be declined', () => {
    const { server, sentIn } = openServer('ideal');
    server.decline({ session: 's', ...TITLE, index: 3, trace: 's' }, 'peer');
    expect(sentIn()).toMatchObject([{ type: 'decline', to: 'peer', session: 's', index: 3 }]);
  });

  test('is cancelled here if it is answered here, and else by the role', () => {
    const [segment, cancel] = [new ArrivingSegment(SEGMENT_BYTES), vi.fn()];
    const { tell, heard } = openServer('ideal', { segment, handlers: { cancel } });
    tell('c1', 'request');
    for (const index of [0, 1, 4]) tell('c1', 'cancel', { index });
    tell('c2', 'cancel', { index: 2 });
    segment.append({ offsetBytes: 0, bytes: SEGMENT_BYTES }, 'local');
    expect([heard(), cancel.mock.calls.map(([{ index }]) => index)]).toEqual([[], [1, 2]]);
  });
});

describe('a TCP connection', () => {
  const on = (connectionState?, more = {}) => ({ connection: '#1', connectionState, ...more });
  const BACK = { downSinceMs: 0, atMs: 0 };
  const typesOf = (messages) => [...new Set(messages.map(({ type }) => type))];

  test('that is new makes its request wait for the handshake, and says so if traced', () => {
    const waits = [on('new', { trace: 't' }), on('new'), on('warm', { trace: 't' })].map((way) => {
      const { context, tell, pass, request } = openServer('tcp');
      tell('c1', 'request', way);
      const isWaiting = request.mock.calls.length === 0;
      pass(500);
      expect(request).toHaveBeenCalledOnce();
      const { records } = context.takeReport();
      return [isWaiting, records.filter(({ message }) => message === 'handshake')];
    });
    const hop = { kind: 'hop', request: 't', from: 'edge', to: 'edge', lost: false, offeredMs: 0 };
    expect(waits).toMatchObject([
      [true, [{ ...hop, dueMs: expect.closeTo(20, 0) }]],
      [true, []],
      [false, []],
    ]);
  });

  test('keeps a cancel behind the request that waits for the handshake', () => {
    const segment = new ArrivingSegment(SEGMENT_BYTES);
    const { tell, pass, request } = openServer('tcp', { segment });
    tell('c1', 'request', on('new'));
    tell('c1', 'cancel', on());
    pass(500);
    expect([request.mock.calls.length, segment.readers.size]).toEqual([1, 0]);
  });

  test.each([
    ['unknown', on(), undefined, 'reset'],
    ['warm, after a restart', on('warm'), BACK, 'reset'],
    ['new, after a restart', on('new'), BACK, 'frame'],
  ])('that is %s', (_, way, restart, type) => {
    const { tell, sentIn } = openServer('tcp', { restart });
    tell('c1', 'request', way);
    const reset = { session: 'c1', connection: '#1' };
    expect(sentIn(500)).toMatchObject([{ type, to: 'c1', ...(type === 'reset' && reset) }]);
  });

  test('that is handed over needs no handshake, and is answered to the one named', () => {
    const { tell, sentIn } = openServer('tcp');
    tell('peer', 'request', on(undefined, { deliverTo: 'c1' }));
    expect(sentIn()).toMatchObject([{ type: 'frame', to: 'c1', dueMs: expect.closeTo(10, 0) }]);
  });

  test("outlasts its client's keep-alive, but not for ever", () => {
    const { context, tell, sentIn } = openServer('tcp');
    for (const connection of ['#1', '#2']) {
      tell('c1', 'request', on('new', { connection }));
      const answers = [24_000, 24_000, 31_000].map((idleMs) => {
        sentIn(idleMs - 100);
        tell('c1', 'request', on(undefined, { connection }));
        return typesOf(sentIn());
      });
      expect(answers).toEqual([['frame'], ['frame'], ['reset']]);
      expect(context.agenda.nextDueMs()).toBe(Infinity);
    }
  });

  test.each([
    ['tcp', ['c2']],
    ['ideal', ['c1', 'c2']],
  ])("on %s ends with its client's process, and leaves answers to %j", (transport, answered) => {
    const segment = new ArrivingSegment(SEGMENT_BYTES);
    const { context, tell, pass, sentIn } = openServer(transport, { segment });
    for (const from of ['c1', 'c2']) tell(from, 'request', transport === 'tcp' ? on('warm') : {});
    context.links.applyFaults([{ effect: { kind: 'kill', node: 'c1' } }], []);
    pass(100);
    context.links.applyFaults([], []);
    expect(segment.readers.size).toBe(answered.length);
    segment.append({ offsetBytes: 0, bytes: SEGMENT_BYTES }, 'local');
    expect(sentIn().map(({ to }) => to)).toEqual(answered);
  });
});
