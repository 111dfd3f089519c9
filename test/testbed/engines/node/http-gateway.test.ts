import { request } from 'node:http';
import { text } from 'node:stream/consumers';
import { describe, expect, it, onTestFinished } from 'vitest';
import { chooseGatewayUrls } from '../../../../testbed/engines/gateway-urls.js';
import { HttpGateway } from '../../../../testbed/engines/node/http-gateway.js';
import { eventually } from '../../../support/cli.js';

const CONTENT = '0123456789';
const FILES = [
  { path: 'a b/#1 é.m3u8', bytes: 10, modifiedMs: 0 },
  { path: 'empty.vtt', bytes: 0, modifiedMs: 0 },
  { path: 'seg.TS', bytes: 10, modifiedMs: 0 },
];

function deliver({ fromByte, toByte, write, end }) {
  write(Buffer.from(CONTENT.slice(fromByte, toByte)));
  end();
}

const urlOnPort = async (port: number) =>
  (await chooseGatewayUrls({ nodes: [{ name: 'gw', role: 'gateway', settings: { port } }] })).gw;

async function openGateway(answer = deliver) {
  const url = await urlOnPort(0);
  const events: string[] = [];
  const server = await new HttpGateway({
    url,
    files: FILES,
    firstMediaVideo: 100,
    fetch(playerRequest) {
      events.push(`video ${playerRequest.video}`);
      answer(playerRequest);
      return { resume() {}, cancel: () => events.push('cancel') };
    },
  }).listen();
  onTestFinished(() => server.close().closeAllConnections());
  /** Sends the path as it is written, which `fetch` would tidy. */
  const ask = (path: string, options = {}) =>
    new Promise((resolve, reject) => {
      request(url, { path, agent: false, ...options }, (response) => {
        const { statusCode: status, headers } = response;
        text(response).then((body) => resolve({ status, headers, body }), reject);
      })
        .on('error', reject)
        .end();
    });
  return { url, ask, events, server };
}

describe("a gateway's HTTP", () => {
  it('serves a file on loopback, to pages of any origin, and past the browser cache', async () => {
    const { ask, events, server } = await openGateway();
    expect(server.address().address).toBe('127.0.0.1');
    expect(await ask('/seg.TS?token=1')).toMatchObject({
      status: 200,
      body: CONTENT,
      headers: {
        'content-type': 'video/mp2t',
        'content-length': '10',
        'accept-ranges': 'bytes',
        'access-control-allow-origin': '*',
        'cache-control': 'no-store',
      },
    });
    expect(events).toEqual(['video 102']);
  });

  it.each([
    ['bytes=2-4', 206, '234', 'bytes 2-4/10'],
    ['bytes=0-', 206, CONTENT, 'bytes 0-9/10'],
    ['bytes=8-99', 206, '89', 'bytes 8-9/10'],
    ['bytes=-3', 206, '789', 'bytes 7-9/10'],
    ['bytes=-99', 206, CONTENT, 'bytes 0-9/10'],
    ['bytes=10-', 416, 'The file has 10 bytes.\n', 'bytes */10'],
    ['bytes=-0', 416, 'The file has 10 bytes.\n', 'bytes */10'],
    ['bytes=5-2', 200, CONTENT, undefined],
    ['bytes=0-1,4-5', 200, CONTENT, undefined],
    ['lines=1-2', 200, CONTENT, undefined],
  ])('answers Range: %s', async (range, ...expected) => {
    const { ask } = await openGateway();
    const { status, body, headers } = await ask('/seg.TS', { headers: { range } });
    expect([status, body, headers['content-range']]).toEqual(expected);
  });

  it.each(['bytes=2-4', 'bytes=10-'])('ignores Range: %s on HEAD', async (range) => {
    const { ask } = await openGateway();
    const { status, headers } = await ask('/seg.TS', { method: 'HEAD', headers: { range } });
    expect([status, headers['content-length'], headers['content-range']]).toEqual([
      200,
      '10',
      undefined,
    ]);
  });

  it('sends a range only of the version that If-Range names', async () => {
    const { ask } = await openGateway();
    const { etag, 'last-modified': date } = (await ask('/seg.TS')).headers;
    const bodyFor = async (version, range = 'bytes=2-4') =>
      (await ask('/seg.TS', { headers: { range, 'if-range': version } })).body;
    for (const version of [etag, date]) expect(await bodyFor(version)).toBe('234');
    for (const version of ['"other"', `W/${etag}`, '*', new Date().toUTCString()]) {
      expect(await bodyFor(version)).toBe(CONTENT);
    }
    expect(await bodyFor('"other"', 'bytes=10-')).toBe(CONTENT);
  });

  it('evaluates the other preconditions in the order of RFC 9110', async () => {
    const { ask } = await openGateway();
    const { etag, 'last-modified': date } = (await ask('/seg.TS')).headers;
    const earlier = new Date(-5000).toUTCString();
    for (const [headers, status] of [
      [{ 'if-none-match': `"other", W/${etag}` }, 304],
      [{ 'if-none-match': '"other"', 'if-modified-since': date }, 200],
      [{ 'if-modified-since': date }, 304],
      [{ 'if-modified-since': earlier }, 200],
      [{ 'if-match': `W/${etag}` }, 412],
      [{ 'if-match': etag, 'if-unmodified-since': earlier }, 200],
      [{ 'if-unmodified-since': earlier }, 412],
      [{ 'if-unmodified-since': 'never' }, 200],
    ]) {
      expect((await ask('/seg.TS', { headers })).status, JSON.stringify(headers)).toBe(status);
    }
  });

  it('answers HEAD, preflights and empty files without fetching', async () => {
    const { ask, events } = await openGateway();
    const head = await ask('/seg.TS', { method: 'HEAD' });
    expect([head.status, head.headers['content-length'], head.body]).toEqual([200, '10', '']);
    const preflight = await ask('/seg.TS', { method: 'OPTIONS' });
    expect(preflight.status).toBe(204);
    expect(preflight.headers['access-control-allow-headers']).toContain('Range');
    expect(await ask('/empty.vtt')).toMatchObject({ status: 200, body: '' });
    expect((await ask('/seg.TS', { method: 'DELETE' })).status).toBe(405);
    expect(events).toEqual([]);
  });

  it("lists the manifests' URLs at its root", async () => {
    const { url, ask } = await openGateway();
    const { body } = await ask('/');
    expect(body).toBe(`${url}a%20b/%231%20%C3%A9.m3u8\n`);
    expect((await ask(new URL(body).pathname)).body).toBe(CONTENT);
  });

  it('knows no path but those listed', async () => {
    const { ask, events } = await openGateway();
    const paths = ['/../seg.TS', '/%2e%2e%2fseg.TS', '//seg.TS', '/seg.TS%00', '/a%20b', '/%zz'];
    const answers = await Promise.all(paths.map((path) => ask(path)));
    expect(answers.map(({ status }) => status)).toEqual([404, 404, 404, 404, 404, 400]);
    expect(events).toEqual([]);
  });

  it('answers 504 if nothing came, and breaks off a body that cannot be finished', async () => {
    const { ask } = await openGateway(({ fromByte, write, fail }) => {
      if (fromByte > 0) write(Buffer.from('1'));
      fail(504, 'Silence.');
    });
    expect(await ask('/seg.TS')).toMatchObject({ status: 504, body: 'Silence.\n' });
    await expect(ask('/seg.TS', { headers: { range: 'bytes=1-' } })).rejects.toThrow();
  });

  it('cancels the fetch of a player that hangs up', async () => {
    const hangUp = new AbortController();
    const { ask, events } = await openGateway(() => hangUp.abort());
    await expect(ask('/seg.TS', { signal: hangUp.signal })).rejects.toThrow();
    await eventually(() => events.includes('cancel'));
  });

  it('says so when its port is taken', async () => {
    const { server } = await openGateway();
    await expect(urlOnPort(server.address().port)).rejects.toThrow(/gw cannot .* it is in use/);
  });
});

it("passes on a player's CMCD, from the query or the headers", async () => {
  const heard = [];
  const { ask } = await openGateway(
    (request) => (heard.push(request.clientData), deliver(request)),
  );
  expect((await ask('/seg.TS?CMCD=br%3D300%2Csid%3D%22a%22')).body).toBe(CONTENT);
  await ask('/seg.TS', { headers: { 'CMCD-Session': 'sid="b"', 'CMCD-Status': 'bs' } });
  await ask('/seg.TS');
  expect(heard).toMatchObject([
    { session: 'a', bitrateKbps: 300 },
    { session: 'b', wasStarved: true },
    undefined,
  ]);
});
