// The serving half, with the test in the place of the role.
import { beforeAll, describe, expect, test, vi } from 'vitest';
import { ArrivingContent, wholeContent } from '../../../services/http/content.js';
import { HttpServer } from '../../../services/http/server.js';
import { SEGMENT_BYTES, TITLE, openBench, outline, worldWith } from './bench.js';

const HEAD = { source: 'local', cache: 'hit' };
const ALL = { ...HEAD, offsetBytes: 0, bytes: SEGMENT_BYTES };
const worlds = {};
beforeAll(async () => {
  const logging = async (...set) => ({ ...(await worldWith(...set)), keepsAccessLog: true });
  worlds.ideal = await logging('nodes.c2.access={ latency: 30ms }');
  worlds.tcp = await logging('transport={ keepAlive: 20s }');
  worlds.slow = await logging(
    'transport=tcp',
    'catalog.bitrate=8Mbps',
    'nodes.c1.link={ bandwidth: 1Mbps }',
  );
});

/** `contents` is by segment. The others are whole. */
function openServer(transport = 'ideal', { contents = [], restart = undefined } = {}) {
  const bench = openBench(worlds[transport], restart);
  const request = vi.fn((exchange) => {
    const { object } = exchange.request;
    exchange.respond(contents[object.index] ?? wholeContent(bench.context, object, HEAD));
  });
  const cancel = vi.fn();
  new HttpServer(bench.context, { request, cancel });
  return { ...bench, request, cancel, heard: (ms?) => outline(bench.sentIn(ms)) };
}

describe('a request', () => {
  test.each([
    [{ index: 4 }, 404],
    [{ video: 2 }, 404],
    [{ object: { kind: 'manifest', track: 'video', ...TITLE, index: 0 } }, 404],
    [{ fromByte: SEGMENT_BYTES }, 416],
  ])('with %j gets %i, and no role sees it', (fields, status) => {
    const { ask, sentIn, request } = openServer();
    ask('c1', fields);
    expect([sentIn(), request.mock.calls]).toMatchObject([[{ status, bytes: 0 }], []]);
  });

  test.each([
    { deliverTo: 'nobody' },
    { viewing: { ...TITLE, segments: 0 } },
    { viewing: { ...TITLE, segments: 5 } },
  ])('with %j is ignored', (fields) => {
    const { ask, sentIn, ignored } = openServer();
    ask('c1', fields);
    expect([sentIn(), ignored]).toEqual([[], ['impossible request']]);
  });

  test('is answered once until word of its answer could have come back, and again after that', () => {
    const { ask, heard } = openServer();
    const answers = [19, 2, 0].map((ms) => (ask('c1'), heard(ms).length));
    expect(answers).toEqual([1, 0, 1]);
  });

  test('that waits holds up those behind it, and no other connection', () => {
    const content = new ArrivingContent(SEGMENT_BYTES);
    const { ask, heard } = openServer('ideal', { contents: [content] });
    for (const index of [0, 1]) ask('c1', { index });
    ask('c1', { index: 2, connection: 'another' });
    expect(heard()).toEqual(['200 2 to c1']);
    content.append(ALL);
    expect(heard()).toEqual(['200 0 to c1', '200 1 to c1']);
  });

  test('for an earlier segment goes ahead of later ones, but not of one that has begun', () => {
    const content = new ArrivingContent(SEGMENT_BYTES);
    const { ask, heard } = openServer('ideal', { contents: { 2: content } });
    ask('c1', { index: 2 });
    content.append({ ...ALL, bytes: 400 });
    for (const index of [3, 0, 1]) ask('c1', { index });
    content.append({ ...ALL, offsetBytes: 400, bytes: 600 });
    expect(heard()).toEqual([2, 2, 0, 1, 3].map((index) => `200 ${index} to c1`));
  });

  test("is answered over its viewer's last mile", () => {
    const { ask, sentIn } = openServer();
    ask('c2', { viewerSinceMs: 0 });
    expect(sentIn()[0].dueMs).toBeCloseTo(10 + 30, 0);
  });

  test('is cancelled here if it is answered here, and else by the role', () => {
    const content = new ArrivingContent(SEGMENT_BYTES);
    const { ask, heard, cancel } = openServer('ideal', { contents: [content] });
    ask('c1');
    for (const index of [0, 1, 99]) ask('c1', { type: 'cancel', index });
    content.append(ALL);
    expect([heard(), cancel.mock.calls.map(([{ id }]) => id)]).toEqual([[], [1]]);
  });

  test('that fails in mid-body breaks off, and one that has not begun gets the status', () => {
    const content = new ArrivingContent(SEGMENT_BYTES);
    const { ask, heard } = openServer('ideal', { contents: [content] });
    ask('c1');
    content.append({ ...ALL, bytes: 400 });
    ask('c2', { fromByte: 400 });
    content.fail(502);
    expect([heard(), content.readers.size]).toEqual([['200 0 to c1', '502 0 to c2'], 0]);
  });
});

describe('the record of an exchange', () => {
  test('that is cancelled has the bytes that crossed the link in vain', () => {
    const { context, ask, pass } = openServer('slow');
    ask('c1', { connectionState: 'warm' });
    pass(1000);
    ask('c1', { type: 'cancel' });
    pass(60_000);
    const { records, links } = context.takeReport();
    expect(records).toMatchObject([
      { status: 200, bytes: links.get('c1').bytesByTraffic.get('video') },
    ]);
    expect(records[0].bytes).toBeGreaterThan(100_000);
    expect(records[0].bytes).toBeLessThan(1_000_000);
  });

  test('that is under way comes with the last report, and only once', () => {
    const content = new ArrivingContent(SEGMENT_BYTES);
    const { context, ask, pass } = openServer('ideal', { contents: [content] });
    ask('c1');
    pass(30);
    expect(context.takeReport().records).toEqual([]);
    expect(context.takeReport(true).records).toMatchObject([
      { atMs: 0, durationMs: 30, status: undefined, bytes: 0 },
    ]);
    content.append(ALL);
    pass(100);
    expect(context.takeReport(true).records).toEqual([]);
  });
});

describe('a TCP connection', () => {
  const on = (connectionState?, more = {}) => ({ connection: '#1', connectionState, ...more });
  const BACK = { downSinceMs: 0, atMs: 0 };

  test('that is new makes its request wait for the handshake, and says so for a start', () => {
    const waits = [on('new', { isStart: true }), on('new'), on('warm', { isStart: true })].map(
      (way) => {
        const { context, ask, pass, request } = openServer('tcp');
        ask('c1', way);
        const isWaiting = request.mock.calls.length === 0;
        pass(500);
        expect(request).toHaveBeenCalledOnce();
        return [
          isWaiting,
          context.takeReport().records.filter(({ message }) => message === 'handshake'),
        ];
      },
    );
    const hop = { kind: 'hop', request: 'c1', from: 'edge', to: 'edge', lost: false, offeredMs: 0 };
    expect(waits).toMatchObject([
      [true, [{ ...hop, dueMs: expect.closeTo(20, 0) }]],
      [true, []],
      [false, []],
    ]);
  });

  test('keeps a cancel behind the request that waits for the handshake', () => {
    const content = new ArrivingContent(SEGMENT_BYTES);
    const { ask, pass, request } = openServer('tcp', { contents: [content] });
    ask('c1', on('new'));
    ask('c1', on(undefined, { type: 'cancel' }));
    pass(500);
    expect([request.mock.calls.length, content.readers.size]).toEqual([1, 0]);
  });

  test.each([
    ['unknown', on(), undefined, 'reset'],
    ['warm, after a restart', on('warm'), BACK, 'reset'],
    ['new, after a restart', on('new'), BACK, 'frame'],
  ])('that is %s', (_, way, restart, type) => {
    const { ask, sentIn } = openServer('tcp', { restart });
    ask('c1', way);
    expect(sentIn(500)).toMatchObject([{ type, to: 'c1', id: 0 }]);
  });

  test('that is handed over needs no handshake, and is answered to the one named', () => {
    const { ask, sentIn } = openServer('tcp');
    ask('peer', on(undefined, { deliverTo: 'c1' }));
    expect(sentIn()).toMatchObject([{ type: 'frame', to: 'c1', dueMs: expect.closeTo(10, 0) }]);
  });

  test("outlasts its client's keep-alive, but not for ever", () => {
    const { context, ask, sentIn } = openServer('tcp');
    ask('c1', on('new'));
    const answers = [24_000, 24_000, 31_000].map((idleMs) => {
      sentIn(idleMs - 100);
      ask('c1', on());
      return sentIn().map(({ type }) => type);
    });
    expect(answers).toEqual([['frame'], ['frame'], ['reset']]);
    expect(context.agenda.nextDueMs()).toBe(Infinity);
  });

  test.each([
    ['tcp', ['c2']],
    ['ideal', ['c1', 'c2']],
  ])("on %s ends with its client's process, and leaves answers to %j", (transport, answered) => {
    const content = new ArrivingContent(SEGMENT_BYTES);
    const { context, ask, pass, sentIn } = openServer(transport, { contents: [content] });
    for (const from of ['c1', 'c2']) ask(from, on('warm'));
    context.links.applyFaults([{ effect: { kind: 'kill', node: 'c1' } }], []);
    pass(100);
    context.links.applyFaults([], []);
    expect(content.readers.size).toBe(answered.length);
    content.append(ALL);
    expect(sentIn().map(({ to }) => to)).toEqual(answered);
  });
});
