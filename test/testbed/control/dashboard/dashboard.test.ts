import { readdirSync } from 'node:fs';
import { request } from 'node:http';
import { text } from 'node:stream/consumers';
import { describe, expect, onTestFinished, test } from 'vitest';
import { Dashboard } from '../../../../testbed/control/dashboard/dashboard.js';
import { metricsText } from '../../../../testbed/control/dashboard/metrics.js';
import { Watch } from '../../../../testbed/control/dashboard/watch.js';
import { Run } from '../../../../testbed/engines/run.js';
import { cli } from '../../../support/cli.js';
import { CHAIN, faults, prepare, run, scratchFolder } from '../../../support/scenarios.js';

const JSON_TYPE = { 'content-type': 'application/json' };
const KILL = '{"kill": "a1"}';

/** A dashboard for a live run that has not been started. */
async function openDashboard(metricsAddress?) {
  const waiting = new Run(await prepare(CHAIN, 'live'));
  const dashboard = await Dashboard.listen(0, metricsAddress);
  dashboard.show(waiting);
  onTestFinished(() => dashboard.close(waiting.snapshot(), ''));
  const ask = (path: string, headers = {}, body?: string) =>
    new Promise((resolve, reject) => {
      request(
        new URL(path, dashboard.url),
        { method: body ? 'POST' : 'GET', headers },
        async (response) =>
          resolve({
            status: response.statusCode,
            headers: response.headers,
            body: await text(response),
          }),
      )
        .on('error', reject)
        .end(body);
    });
  return { url: new URL(dashboard.url), metricsUrl: dashboard.metricsUrl, ask };
}

describe('the dashboard', () => {
  test('is on loopback, and may not be framed', async () => {
    const { url, ask } = await openDashboard();
    expect(url.hostname).toBe('127.0.0.1');
    const page = await ask('/');
    expect([page.status, page.headers['content-security-policy']]).toEqual([
      200,
      "frame-ancestors 'none'",
    ]);
    expect((await ask('/metrics', { host: 'localhost:9000' })).status).toBe(200);
  });

  test('lets a scraper read /metrics at a second address, under any name, and nothing else', async () => {
    const { url, metricsUrl, ask } = await openDashboard({ host: '127.0.0.1', port: 0 });
    const host = 'host.docker.internal:9464';
    const scraped = await ask(metricsUrl, { host });
    expect([scraped.status, scraped.body]).toEqual([200, expect.stringContaining('run_info')]);
    expect((await ask('/metrics', { host })).status).toBe(403);
    const beside = (path) => new URL(path, metricsUrl).href;
    expect((await ask(beside('/'))).status).toBe(404);
    expect((await ask(beside('/faults'), JSON_TYPE, KILL)).status).toBe(404);
    const taken = Dashboard.listen(0, { host: '127.0.0.1', port: Number(url.port) });
    await expect(taken).rejects.toThrow(/--metrics-listen .* it is in use/);
  });

  test.each([
    ['another host name', '/metrics', { host: 'elsewhere.test' }, undefined, 403],
    ['a name that only begins well', '/', { host: 'localhost.elsewhere.test' }, undefined, 403],
    ['another origin', '/faults', { ...JSON_TYPE, origin: 'http://elsewhere.test' }, KILL, 403],
    ['a page opened from a file', '/faults', { ...JSON_TYPE, origin: 'null' }, KILL, 403],
    ['a form', '/faults', { 'content-type': 'text/plain' }, KILL, 415],
    ['a large body', '/faults', JSON_TYPE, ' '.repeat(5000), 413],
    ['broken JSON', '/faults', JSON_TYPE, '{', 400],
    ['a list', '/faults', JSON_TYPE, '[]', 400],
    ['a fault by GET', '/faults?kill=a1', {}, undefined, 404],
  ])('refuses %s', async (_, path, headers, body, status) => {
    const { ask } = await openDashboard();
    expect((await ask(path, headers, body)).status).toBe(status);
  });

  test('says why a run cannot be changed yet', async () => {
    const { ask } = await openDashboard();
    expect(await ask('/faults', JSON_TYPE, KILL)).toMatchObject({
      status: 400,
      body: expect.stringContaining('The run is starting'),
    });
  });

  test(
    'refuses a port in use and an engine with no real time, before anything is written',
    { tags: 'slow' },
    async () => {
      const { url } = await openDashboard();
      const out = scratchFolder();
      const [taken, virtual] = await Promise.all([
        cli(['run', CHAIN, '--out', out, '--dashboard-port', url.port]),
        cli(['run', CHAIN, '--out', out, '--dashboard', '--engine', 'sim']),
      ]);
      expect([taken.status, taken.stderr]).toEqual([2, expect.stringContaining('it is in use')]);
      expect([virtual.status, virtual.stderr]).toEqual([
        2,
        expect.stringContaining('nothing to watch'),
      ]);
      expect(readdirSync(out)).toEqual([]);
    },
  );
});

describe('snapshots', () => {
  /** A run whose one link carries 1 Mbps for five seconds, and then nothing. */
  function watchAtCost(costMs: number) {
    const clock = { nowMs: 0, snapshots: 0 };
    const watch = new Watch(
      () => {
        const measuredMs = clock.nowMs;
        clock.snapshots++;
        clock.nowMs += costMs;
        return { measuredMs, links: [{ bytes: 125 * Math.min(5000, measuredMs) }] };
      },
      () => clock.nowMs,
    );
    const askUntil = (endMs: number) => {
      for (; clock.nowMs < endMs; clock.nowMs += 10) watch.snapshot();
    };
    return { clock, watch, askUntil };
  }

  test.each([
    [0, 10],
    [100, 5],
  ])('that cost %i ms are taken %i times in ten seconds', (costMs, count) => {
    const { clock, askUntil } = watchAtCost(costMs);
    askUntil(10_000);
    expect(clock.snapshots).toBe(count);
  });

  test('give the load of the last seconds', () => {
    const { watch, askUntil } = watchAtCost(0);
    askUntil(5000);
    expect(watch.recentLinks()).toMatchObject({ periodMs: 3000, links: [{ meanMbps: 1 }] });
    askUntil(9000);
    expect(watch.recentLinks().links[0].meanMbps).toBe(0);
  });
});

test('metrics carry the figures, and names as label text', async () => {
  const overrides = [
    'run.duration=3s',
    faults({ at: '1s', for: '1s', pause: 'a2' }, { at: '2s', cut: ['a1', 'a2'] }),
  ];
  const { result } = await run(CHAIN, 'sim', overrides);
  const lines = metricsText({ ...result, name: 'a"} 1\nb\\' })
    .trimEnd()
    .split('\n');
  const { started, startupMs } = result.communities.c1;
  expect(lines).toEqual(
    expect.arrayContaining([
      String.raw`streambed_run_info{scenario="a\"} 1\nb\\",engine="sim",seed="1"} 1`,
      `streambed_requests_total{community="c1",outcome="started"} ${started}`,
      `streambed_startup_seconds{community="c1",quantile="0.5"} ${startupMs.p50 / 1000}`,
      `streambed_origin_bytes_total ${result.totals.originBytes}`,
    ]),
  );
  expect(lines.filter((line) => line.startsWith('streambed_fault'))).toEqual([
    'streambed_fault_in_force{id="1.0",kind="cut",target="a1 – a2"} 1',
  ]);
  const sample = /^streambed_\w+(\{(\w+="([^"\\]|\\.)*",?)+\})? [\d.e+-]+$/;
  expect(lines.filter((line) => !line.startsWith('# ') && !sample.test(line))).toEqual([]);
});
