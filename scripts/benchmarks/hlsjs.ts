// Real hls.js in Chromium through a gateway, against the `hlsjs` viewer on `sim`: one clip, and the
// same links, on three traces. It needs ffmpeg and Chromium on the PATH.
import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { loadavg, tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Browser } from 'playwright-core';
import { sum } from '../../model/statistics.js';
import { runScenario, type Result } from '../../testbed/index.js';
import { formatCount, formatShare } from '../../topology/format.js';
import { launchChromium } from './chromium.js';
import type { Row } from './row.js';

const LADDER_KBPS = [300, 750, 1200, 1850, 2850];
const SEGMENT_S = 2;
const CLIP_S = 90;
const TARGET_GAP = 0.15;

/** Seconds and Mbit/s. They repeat, and were written before any was played. */
const TRACES: Record<string, [seconds: number, mbps: number][]> = {
  'steady at 2.2 Mbit/s': [[60, 2.2]],
  'steps of 15 s between 4 and 1 Mbit/s': [
    [15, 4],
    [15, 1],
  ],
  'a swing from 0.3 to 3 Mbit/s': [
    [6, 1.5],
    [4, 3],
    [5, 2],
    [6, 0.8],
    [4, 0.3],
    [5, 1.2],
  ],
};

/** A tiny picture, padded to each rate, so that decoding takes no time from the emulation. */
function makeClip(folder: string): void {
  const source = `testsrc2=s=96x54:r=15:d=${CLIP_S}`;
  const renditions = LADDER_KBPS.flatMap((kbps, index) => [
    ...['-map', '0:v'],
    ...['b', 'maxrate', 'bufsize'].flatMap((key) => [`-${key}:v:${index}`, `${kbps}k`]),
  ]);
  const coding = `-c:v libx264 -preset ultrafast -nal-hrd cbr -pix_fmt yuv420p -g ${15 * SEGMENT_S} -sc_threshold 0`;
  const packing = `-f hls -hls_time ${SEGMENT_S} -hls_playlist_type vod -master_pl_name clip.m3u8`;
  mkdirSync(folder);
  execFileSync('ffmpeg', [
    ...['-v', 'error', '-nostdin', '-f', 'lavfi', '-i', source, ...renditions],
    ...`${coding} ${packing}`.split(' '),
    ...['-var_stream_map', LADDER_KBPS.map((_, index) => `v:${index}`).join(' ')],
    join(folder, 'rung%v.m3u8'),
  ]);
}

function writeTrace(path: string, steps: [number, number][]): void {
  let atS = 0;
  const rows = steps.map(([seconds, mbps]) => `${(atS += seconds)} ${mbps}`);
  writeFileSync(path, ['time_s Mbps', '0 0', ...rows].join('\n'));
}

function scenarioOf(trace: string, origin: object, player: object, rest: object): object {
  return {
    version: 2,
    nodes: {
      origin: { role: 'origin', ...origin },
      edge: { role: 'cache', parent: 'origin', capacity: '1GB' },
      player: { parent: 'edge', ...player },
    },
    links: [
      { between: ['origin', 'edge'], latency: '10ms', bandwidth: '1Gbps' },
      { between: ['edge', 'player'], latency: '20ms', trace: { down: trace } },
    ],
    ...rest,
  };
}

/** Runs in the page, as text, since tsx would add helpers to a function that the page lacks. */
const playInPage = (url: string): string => `new Promise((resolve, reject) => {
  const video = Object.assign(document.createElement('video'), { muted: true, autoplay: true });
  const hls = new Hls({ enableWorker: false, cmcd: {} });
  const kbps = [];
  let stalls = 0;
  hls.on(Hls.Events.FRAG_BUFFERED, (_, { frag }) => (kbps[frag.sn] = hls.levels[frag.level].bitrate / 1000));
  hls.on(Hls.Events.ERROR, (_, { fatal, details }) => fatal && reject(new Error(details)));
  video.onplaying = () => (video.onwaiting = () => stalls++);
  video.onended = () => resolve({ kbps, stalls });
  setTimeout(() => reject(new Error('The clip did not end.')), ${2000 * CLIP_S});
  hls.loadSource(${JSON.stringify(url)});
  hls.attachMedia(document.body.appendChild(video));
})`;

interface Play {
  kbps: number[];
  stalls: number;
}

async function playForReal(browser: Browser, clip: string, trace: string): Promise<[Play, Result]> {
  const page = await browser.newPage();
  await page.goto(`file://${join(clip, '..', 'player.html')}`);
  await page.addScriptTag({ path: createRequire(import.meta.url).resolve('hls.js') });
  // A gateway hands over whole blocks. With large ones hls.js would take a download for its latency.
  const catalog = { videos: 1, length: { min: '2s', max: '2s' }, bitrate: '16kbps', block: '2s' };
  const rest = { catalog, run: { duration: `${2 * CLIP_S}s` } };
  let play: Play | undefined;
  const result = await runScenario(
    scenarioOf(trace, { media: clip }, { role: 'gateway', patience: '1min' }, rest),
    {
      async during({ gateways }) {
        play = await page.evaluate<Play>(playInPage(`${gateways.player}clip.m3u8`));
      },
    },
  );
  await page.close();
  return [play!, result];
}

/** It arrives within milliseconds of the trace's start, as the page does. */
function playAsViewer(clip: string, trace: string): Promise<Result> {
  const viewer = { role: 'community', arrivals: '1000/s', abr: 'hlsjs', patience: '1min' };
  const rest = {
    catalog: { sizes: clip },
    run: { requests: 1, end: 'finished', payload: 'sized' },
  };
  return runScenario(scenarioOf(trace, {}, viewer, rest), { engine: 'sim' });
}

async function compare(browser: Browser, clip: string, name: string, trace: string): Promise<Row> {
  const { totals } = await playAsViewer(clip, trace);
  const [play, live] = await playForReal(browser, clip, trace);
  const realKbps = sum(play.kbps) / play.kbps.length;
  const gap = totals.meanBitrateKbps! / realKbps - 1;
  const seen = live.communities.player!;
  return {
    what: `Mean bit rate, ${name}`,
    baseline:
      `hls.js: ${formatCount(realKbps)} kbit/s, ${play.stalls} stalls ` +
      `(by CMCD ${formatCount(seen.meanBitrateKbps!)} and ${seen.stalls}; ${live.fidelity.verdict}, load ${loadavg()[0]!.toFixed(1)})`,
    target: formatShare(TARGET_GAP),
    measured: `${formatCount(totals.meanBitrateKbps!)} kbit/s, ${totals.stalls} stalls: ${formatShare(gap)}`,
    // hls.js counts its own work as download time, so a busy machine lowers its bit rate.
    met: Math.abs(gap) <= TARGET_GAP && live.fidelity.verdict === 'valid',
  };
}

export async function measure(): Promise<Row[]> {
  const folder = mkdtempSync(join(tmpdir(), 'streambed-hlsjs-'));
  let browser: Browser | undefined;
  try {
    const clip = join(folder, 'clip');
    makeClip(clip);
    writeFileSync(join(folder, 'player.html'), '<!doctype html><title>Player</title><body>');
    browser = await launchChromium();
    // Side by side, since each takes as long as the clip and needs little of the machine.
    return await Promise.all(
      Object.entries(TRACES).map(([name, steps], index) => {
        const trace = join(folder, `trace${index}.txt`);
        writeTrace(trace, steps);
        return compare(browser!, clip, name, trace);
      }),
    );
  } finally {
    await browser?.close();
    rmSync(folder, { recursive: true, force: true });
  }
}
