import { chmodSync, readFileSync, readdirSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { cli, eventually, startCli } from '../../../support/cli.js';
import { FINISHED, resultIn, settings } from '../../../support/docker.js';
import { startAgent, startServer } from '../../../support/hosts.js';
import { gatewayScenario, mediaFolder } from '../../../support/media.js';
import {
  describeWithCaches,
  edgeScenario,
  logOf,
  loggedHits,
  scenarioPath,
} from '../../../support/real-caches.js';
import { faults, fixture, prepare, scratchFolder } from '../../../support/scenarios.js';

const NGINX = { software: 'nginx', capacity: '20MB' };
const VARNISH = { software: 'varnish', capacity: '20MB' };
const COMMAND = { command: 'node folder-cache.js {port} {upstream} {folder}', cwd: fixture('') };

/** With a temporary folder of its own, in which leftovers show. */
function start(scenario, ...args) {
  const [out, temporary] = [scratchFolder(), scratchFolder()];
  chmodSync(temporary, 0o755);
  const env = { ...process.env, TMPDIR: temporary };
  return {
    ...startCli(['run', scenarioPath(scenario), '--out', out, ...args], { env }),
    out,
    temporary,
  };
}

async function finish(scenario, ...args) {
  const { done, out, temporary } = start(scenario, ...args);
  const { status, stderr } = await done;
  expect(status, stderr).toBeOneOf(FINISHED);
  expect(readdirSync(temporary)).toEqual([]);
  return { ...resultIn(out), out, stderr };
}

/** The living processes of a node's group. */
function groupOf(pid) {
  return readdirSync('/proc').flatMap((entry) => {
    try {
      const [, name, state, group] = /\((.*)\) (\S) \d+ (\d+)/.exec(
        readFileSync(`/proc/${entry}/stat`, 'utf8'),
      );
      const uid = Number(/Uid:\s+(\d+)/.exec(readFileSync(`/proc/${entry}/status`, 'utf8'))[1]);
      return Number(group) === pid && state !== 'Z' ? [{ name, state, uid }] : [];
    } catch {
      return [];
    }
  });
}

describeWithCaches('a real cache', () => {
  test.each([
    ['nginx', NGINX, 'access'],
    ['varnish', VARNISH, 'access'],
    ['a command', COMMAND, 'output'],
  ])('%s is primed and flushed, and has the hits of its own log', async (_name, edge, log) => {
    const { nodes, totals, out, stderr } = await finish(
      edgeScenario(edge),
      ...settings('run.warmup=300', 'run.duration=4s', faults({ at: '1.5s', flush: 'edge' })),
    );
    const { hits, requests, fetches, primedBytes, servedBytes } = nodes.edge;
    expect(stderr).toContain('priming');
    expect(primedBytes).toBe(1e6);
    expect(hits).toBe(loggedHits(logOf(out, `edge.${log}.log`)));
    // It was primed with the whole catalogue, so only the flush can have caused a fetch.
    const rows = readFileSync(`${out}/requests.csv`, 'utf8').split('\n');
    expect(rows.slice(1, 4).join()).not.toContain('origin');
    expect(fetches).toBeGreaterThan(5);
    expect(hits).toBeGreaterThan(requests / 3);
    expect(servedBytes.miss).toBeLessThanOrEqual(totals.originBytes);
    expect(totals).toMatchObject({ corruptFrames: 0, started: totals.requests });
  });

  test.each([
    {
      ...NGINX,
      config:
        'location / { proxy_pass http://127.0.0.1:1; proxy_cache mine; proxy_cache_lock on; }',
    },
    {
      ...VARNISH,
      config:
        'vcl 4.1;\nbackend default { .host = "127.0.0.1"; .port = "1"; .probe = { .url = "/up"; } }',
    },
  ])("$software reaches its parent through the user's own location or backend", async (edge) => {
    const { totals } = await finish(edgeScenario(edge), ...settings('run.duration=1s'));
    expect(totals).toMatchObject({ corruptFrames: 0, started: totals.requests });
    expect(totals.originBytes).toBeGreaterThan(0);
  });

  test("a surge reaches the origin once only if the program's own lock says so", async () => {
    const surge = (edge) =>
      finish(
        edgeScenario(edge),
        ...settings('catalog.videos=1', 'links.0.latency=300ms', 'run.duration=1s'),
      );
    const open = await surge(NGINX);
    expect(open.totals.originBytes).toBeGreaterThan(300_000);
    for (const edge of [{ ...NGINX, config: 'proxy_cache_lock on;' }, VARNISH]) {
      const { totals, nodes, out } = await surge(edge);
      expect(totals.originBytes).toBe(100_000);
      expect(nodes.edge.servedBytes.coalesced).toBeGreaterThan(0);
      expect(nodes.edge.hits).toBe(loggedHits(logOf(out, 'edge.access.log')));
    }
  });

  test("viewers wait for the program's time, and see its damage", async () => {
    const config = 'limit_rate 25k; sendfile off;';
    const slow = await finish(
      edgeScenario({ ...NGINX, config }),
      ...settings('run.warmup=300', 'run.duration=1s'),
    );
    expect(slow.totals.startupMs.p50).toBeGreaterThan(800);
    expect(logOf(slow.out, 'edge.nginx.conf')).toContain(config);
    const damaging = { ...COMMAND, command: `${COMMAND.command} damage` };
    const { done, out } = start(
      edgeScenario(damaging),
      ...settings('run.duration=1s', 'nodes.c1.patience=2s'),
    );
    await done;
    expect(resultIn(out).totals.corruptFrames).toBeGreaterThan(0);
  });

  test.each([NGINX, VARNISH])(
    'pause and kill strike all of $software, and nothing outlives SIGKILL of the command',
    async (edge) => {
      const schedule = faults(
        { at: '1s', for: '1.5s', pause: 'edge' },
        { at: '3s', for: '0.2s', kill: 'edge' },
        { at: '9s', for: '100s', pause: 'edge' },
      );
      const run = start(edgeScenario(edge), ...settings('run.duration=200s', schedule));
      await eventually(() => run.output.stderr.includes('measuring'));
      const pids = () =>
        [...new Set(logOf(run.out, 'edge.log').match(/(?<="pid":)\d+/g))].map(Number);
      const [first] = pids();
      const programs = groupOf(first).filter(({ name }) => name !== 'node');
      expect(programs.length).toBeGreaterThanOrEqual(3);
      expect(programs.map(({ uid }) => uid)).not.toContain(0);
      const isPaused = (pid) =>
        groupOf(pid).length > 1 && groupOf(pid).every(({ state }) => state === 'T');
      await eventually(() => isPaused(first));
      await eventually(() => groupOf(first).length === 0);
      const second = await eventually(() => pids()[1]);
      await eventually(() => isPaused(second));
      run.child.kill('SIGKILL');
      await eventually(() => groupOf(second).length + readdirSync(run.temporary).length === 0);
    },
  );

  test('a player gets real video through it, the second time from its store', async () => {
    const clip = new Uint8Array(90_000).map((_, index) => index % 251);
    const scenario = gatewayScenario(mediaFolder({ 'a b.ts': clip }));
    const run = start(
      scenario,
      ...settings(`nodes.a1=${JSON.stringify({ role: 'external', parent: 'b1', ...NGINX })}`),
    );
    const [url] = await eventually(() => /http:\/\/127\S+/.exec(run.output.stderr));
    for (let time = 0; time < 2; time++) {
      expect(new Uint8Array(await (await fetch(`${url}a%20b.ts`)).arrayBuffer())).toEqual(clip);
      await sleep(100);
    }
    run.child.kill('SIGINT');
    await run.done;
    expect(logOf(run.out, 'a1.access.log').match(/b\.ts 200 \d+ HIT/g)).toHaveLength(4);
    expect(readdirSync(run.temporary)).toEqual([]);
  });

  test("a bad config or command gets the program's own message", async () => {
    await expect(
      prepare(edgeScenario({ ...NGINX, config: 'proxy_cache_lok on;' }), 'live'),
    ).rejects.toThrow('unknown directive "proxy_cache_lok"');
    await expect(
      prepare(edgeScenario({ ...VARNISH, config: 'sub vcl_recv { oops; }' }), 'live'),
    ).rejects.toThrow(/Symbol not found: 'oops'/);
    const { status, stderr } = await start(edgeScenario({ command: 'echo no licence; exit 7' }))
      .done;
    expect(status).toBe(1);
    expect(stderr).toContain('The command exited with status 7.\nno licence');
  });

  test('a command that puts itself in the background is refused, and ended', async () => {
    const { stderr } = await start(edgeScenario({ command: 'setsid sleep 100 & echo daemon $!' }))
      .done;
    expect(stderr).toContain('must stay in the foreground');
    await eventually(() => groupOf(Number(/daemon (\d+)/.exec(stderr)[1])).length === 0, 5000);
  });

  test.each([NGINX, VARNISH])(
    '$software keeps what players load, and a live playlist only for its lifetime',
    async (edge) => {
      const scenario = edgeScenario(edge, { run: { duration: '8s', tolerance: '5s' } });
      const { totals, out } = await finish(
        scenario,
        ...settings(
          'catalog={ videos: 1, channels: 1, length: { min: 4s, max: 4s }, ladder: [200kbps], audio: 32kbps, block: 2s }',
          'nodes.c1.player={ hlsjs: 50%, dashjs: 25%, shaka: 25% }',
          'nodes.c1.live=50%',
        ),
      );
      expect(totals).toMatchObject({ corruptFrames: 0, playerErrors: 0, started: totals.requests });
      const lines = logOf(out, 'edge.access.log').split('\n');
      const countsOf = (path) => {
        const own = lines.filter((line) => line.includes(` /videos/${path} 200`));
        const hits = loggedHits(own.join());
        return { hits, misses: own.length - hits };
      };
      for (const file of ['master.m3u8', 'manifest.mpd', '0/playlist.m3u8', 'audio/init.mp4'])
        expect(countsOf(`0/${file}`).hits, file).toBeGreaterThan(2);
      expect(countsOf('1/0/playlist.m3u8').hits).toBeGreaterThan(2);
      // A playlist that never changed would leave its viewers further behind with every second.
      expect(lines.some((line) => /\/videos\/1\/0\/[5-9]\.m4s 200/.test(line))).toBe(true);
      expect(totals.liveLatencyMs.p50).toBeLessThan(12_000);
    },
  );

  test('groups of both stand among modelled caches, with routes, a ladder and a channel', async () => {
    const viewers = { role: 'community', arrivals: '4/s', live: '40%' };
    const { nodes, totals, out } = await finish({
      version: 2,
      catalog: {
        videos: 20,
        channels: 1,
        length: { min: '2s', max: '4s' },
        ladder: ['200kbps', '500kbps'],
        block: '1s',
      },
      nodes: {
        origin: { role: 'origin' },
        top: { role: 'cache', parent: 'origin', capacity: '2MB' },
        shield: { role: 'external', count: 2, parent: 'top', ...VARNISH },
        edge: { role: 'external', parent: 'shield', route: 'hash', ...NGINX },
        low: { role: 'cache', parent: 'edge', capacity: '200kB' },
        c1: { ...viewers, parent: 'low' },
        c2: { ...viewers, parent: 'shield', route: 'spread' },
      },
      run: { warmup: 30, duration: '3s', tolerance: '5s' },
    });
    expect(totals).toMatchObject({ corruptFrames: 0, started: totals.requests });
    for (const name of ['edge', 'shield1', 'shield2']) {
      expect(nodes[name].fetches).toBeGreaterThan(0);
      expect(nodes[name].errors).toBe(0);
      expect(nodes[name].hits).toBe(loggedHits(logOf(out, `${name}.access.log`)));
    }
  });

  test('on another host it needs trust, and its log comes back', async () => {
    const nats = ['--nats', (await startServer()).url];
    await Promise.all([
      startAgent('wary', nats),
      startAgent('open', [...nats, '--trust-scenarios']),
    ]);
    const refused = await cli([
      'run',
      scenarioPath(edgeScenario({ ...NGINX, host: 'wary' })),
      ...nats,
      '--out',
      scratchFolder(),
    ]);
    expect(refused.stderr).toContain('a real program, which needs an agent with --trust-scenarios');
    const { nodes, out } = await finish(edgeScenario({ ...NGINX, host: 'open' }), ...nats);
    expect(nodes.edge.hits).toBeGreaterThan(0);
    expect(nodes.edge.hits).toBe(loggedHits(logOf(out, 'edge.access.log')));
  });
});
