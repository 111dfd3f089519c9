import { execFile, spawnSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { describe, expect, it, onTestFinished } from 'vitest';
import { runScenario } from '../../../../testbed/index.js';
import { lacksBrowser, launchBrowser } from '../../../support/browser.js';
import { cli, eventually, startCli } from '../../../support/cli.js';
import { gatewayScenario, mediaFolder } from '../../../support/media.js';
import { faults, scratchFolder } from '../../../support/scenarios.js';

/** Long beside all that a busy machine adds, so that the margins can be wide. */
const ORIGIN_ROUND_TRIP_MS = 1000;
/** The first fills A and the second B. The others find the clip cached. */
const PLAYS = 5;

function lacksFfmpeg() {
  if (!spawnSync('ffmpeg', ['-version']).error || process.env.CI) return false;
  process.stderr.write('Skipping the tests of real players. ffmpeg is not on the PATH.\n');
  return true;
}

async function ffmpeg(options: string, ...paths: string[]) {
  const args = ['-v', 'error', '-nostdin', ...options.split(' ')];
  const filled = args.map((arg) => (arg === '{}' ? paths.shift() : arg));
  return (await promisify(execFile)('ffmpeg', filled)).stdout;
}

/** Each segment is a few blocks long, so A has its start and B the rest. */
function makeClip(path: string, seconds: number, format: string) {
  const source = `-f lavfi -i testsrc2=s=320x180:r=15:d=${seconds}`;
  return ffmpeg(`${source} -c:v libx264 -preset ultrafast -qp 10 -g 15 ${format} -y {}`, path);
}
const HLS = '-f hls -hls_time 1 -hls_playlist_type vod';

/** A checksum of every packet of the clip. */
const packetsOf = (input: string) => ffmpeg('-i {} -c copy -f framemd5 -', input);

async function download(url: string) {
  return Buffer.from(await (await fetch(url)).arrayBuffer());
}

async function withGateway(folder: string, latency: string, play: (url: string) => Promise<void>) {
  const rows = [];
  const result = await runScenario(gatewayScenario(folder, latency), {
    during: ({ gateways }) => play(gateways.gw),
    onRequest: (row) => rows.push(row),
  });
  expect(result.communities.c1.started).toBeGreaterThan(0);
  expect(result.totals).toMatchObject({ failed: 0, corruptFrames: 0 });
  return { result, rows: rows.filter((row) => row.community === 'gw') };
}

/**
 * A busy machine only ever adds time, so the best of the cached plays counts. A player's own clock
 * also has its cold start, which can only widen the gap.
 */
function expectOneRoundTripSaved(rows, playersMs: number[]) {
  const firstSegment = rows.find((row) => row.bytes > 25_000);
  const fetches = rows.filter((row) => row.video === firstSegment.video).slice(0, PLAYS);
  const saved = ([coldMs, , ...cachedMs]) =>
    (coldMs - Math.min(...cachedMs)) / ORIGIN_ROUND_TRIP_MS;
  expect(fetches.slice(0, 3).map((row) => row.hitBytes)).toEqual([0, 25_000, firstSegment.bytes]);
  expect(saved(fetches.map((row) => row.startupMs))).toBeCloseTo(1, 0);
  expect(saved(playersMs)).toBeGreaterThan(0.5);
}

/** Plays to the end in the page, and gives the time to the first picture and what was loaded. */
function playInPage(url: string) {
  const video = Object.assign(document.createElement('video'), { muted: true });
  const hls = new Hls({ enableWorker: false });
  const segments = {};
  const beganMs = performance.now();
  let startupMs;
  return new Promise((resolve, reject) => {
    hls.on(Hls.Events.FRAG_LOADED, (_event, { frag, payload }) => {
      segments[frag.relurl] = btoa(
        Array.from(new Uint8Array(payload), (byte) => String.fromCharCode(byte)).join(''),
      );
    });
    hls.on(Hls.Events.ERROR, (_event, { fatal, details }) => fatal && reject(new Error(details)));
    video.onloadeddata = () => {
      startupMs = performance.now() - beganMs;
      video.playbackRate = 4;
      video.play().catch(reject);
    };
    video.onended = () => {
      resolve({ startupMs, segments, width: video.videoWidth, playedS: video.played.end(0) });
      hls.destroy();
    };
    hls.loadSource(url);
    hls.attachMedia(document.body.appendChild(video));
  });
}

describe.skipIf(lacksFfmpeg())('a real player behind a gateway', () => {
  it('ffmpeg plays HLS through A, B and the origin, sooner once it is cached', async () => {
    const folder = mediaFolder();
    await makeClip(join(folder, 'clip.m3u8'), 1, HLS);
    const source = await packetsOf(join(folder, 'clip.m3u8'));
    const playsMs = [];
    const { result, rows } = await withGateway(folder, '500ms', async (url) => {
      // With the playlist at A, the one wait that is left to save is that for the video.
      await download(`${url}clip.m3u8`);
      for (let play = 0; play < PLAYS; play++) {
        const beganMs = performance.now();
        expect(await packetsOf(`${url}clip.m3u8`)).toBe(source);
        playsMs.push(performance.now() - beganMs);
      }
      const copy = await download(`${url}clip0.ts`);
      expect(copy.equals(readFileSync(join(folder, 'clip0.ts')))).toBe(true);
    });
    expectOneRoundTripSaved(rows, playsMs);
    expect(result.communities.gw).toMatchObject({ requests: 12, started: 12, stalls: null });
  });

  it('ffmpeg plays DASH, and HLS in byte ranges of one file', async () => {
    const folder = mediaFolder();
    await makeClip(join(folder, 'clip.mpd'), 3, '-f dash -seg_duration 1');
    await makeClip(join(folder, 'clip.m3u8'), 3, `${HLS} -hls_flags single_file`);
    await withGateway(folder, '5ms', async (url) => {
      for (const name of ['clip.mpd', 'clip.m3u8']) {
        const packets = await packetsOf(url + name);
        expect(packets.match(/^0,/gm)).toHaveLength(45);
        expect(packets).toBe(await packetsOf(join(folder, name)));
      }
    });
  });

  it.skipIf(lacksBrowser())('hls.js plays from another origin, sooner once cached', async () => {
    const folder = mediaFolder();
    await makeClip(join(folder, 'clip.m3u8'), 2, `${HLS} -pix_fmt yuv420p`);
    const browser = await launchBrowser();
    onTestFinished(() => browser.close());
    const page = await browser.newPage();
    const home = join(scratchFolder(), 'player.html');
    writeFileSync(home, '<!doctype html><title>Player</title><body>');
    await page.goto(`file://${home}`);
    await page.addScriptTag({ path: createRequire(import.meta.url).resolve('hls.js') });
    const plays = [];
    const { rows } = await withGateway(folder, '500ms', async (url) => {
      await download(`${url}clip.m3u8`);
      for (let play = 0; play < PLAYS; play++) {
        plays.push(await page.evaluate(playInPage, `${url}clip.m3u8`));
      }
    });
    const source = (name) => [name, readFileSync(join(folder, name), 'base64')];
    for (const { segments, width, playedS } of plays) {
      expect(Object.entries(segments)).toEqual(['clip0.ts', 'clip1.ts'].map(source));
      expect([width, Math.round(playedS)]).toEqual([320, 2]);
    }
    expectOneRoundTripSaved(
      rows,
      plays.map((play) => play.startupMs),
    );
  });
});

describe('the command line', () => {
  it("tells a gateway's URL on up, also where there are no synthetic viewers", async () => {
    const cwd = scratchFolder();
    writeFileSync(join(cwd, 's.json'), JSON.stringify(gatewayScenario(mediaFolder(), '5ms')));
    const { stdout } = await cli(['up', 's.json', '--set', 'nodes.c1=null'], { cwd });
    const [, id] = /is up as (\w+)/.exec(stdout);
    try {
      const [, url] = /Gateway gw is at (\S+)/.exec(stdout);
      expect(String(await download(`${url}clip.m3u8`))).toBe('#EXTM3U\n');
    } finally {
      expect((await cli(['down', '--run', id])).stdout).toMatch(/^gw +1 /m);
    }
  });

  it("tells a gateway's URL on run, and it is there again after a kill", async () => {
    const scratch = scratchFolder();
    const scenario = join(scratch, 'scenario.json');
    writeFileSync(scenario, JSON.stringify(gatewayScenario(mediaFolder(), '5ms')));
    const kill = faults({ kill: 'gw', at: '1s', for: '100ms' });
    const out = join(scratch, 'out');
    const { child, output, done } = startCli([
      'run',
      scenario,
      '--set',
      kill,
      '--out',
      out,
      '--json',
    ]);
    const [, url] = await eventually(() => /Gateway gw is at (\S+)/.exec(output.stderr));
    await eventually(() =>
      readFileSync(join(out, 'logs/gw.log'), 'utf8').includes('"restarted":true'),
    );
    expect(String(await download(`${url}clip.m3u8`))).toBe('#EXTM3U\n');
    child.kill('SIGINT');
    const { nodes, communities } = JSON.parse((await done).stdout);
    expect(nodes.gw).toMatchObject({ url, restarts: 1, completed: 1, servedBytes: 8 });
    expect(communities.gw.started).toBe(1);
  });
});
