// Real hls.js in Chromium through a gateway, against the `hlsjs` viewer on `sim`: one clip, and the
// same links, on three traces. It needs ffmpeg and Chromium on the PATH.
import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { loadavg, tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Browser } from 'playwright-core';
import { sum } from '../../model/statistics.js';
import type { Result } from '../../testbed/index.js';
import { formatCount, formatShare } from '../../topology/format.js';
import { launchChromium } from './chromium.js';
import type { Row } from './row.js';
import { LADDER_KBPS, TARGET_GAP, onEachTrace, playAsViewer, serveTo } from './varying-link.js';

const SEGMENT_S = 2;
const CLIP_S = 90;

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
  let play: Play | undefined;
  const result = await serveTo(clip, trace, async (url) => {
    play = await page.evaluate<Play>(playInPage(`${url}clip.m3u8`));
  });
  await page.close();
  return [play!, result];
}

async function compare(browser: Browser, clip: string, name: string, trace: string): Promise<Row> {
  const { totals } = await playAsViewer(clip, trace, { abr: 'hlsjs' });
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
    return await onEachTrace(folder, (name, trace) => compare(browser!, clip, name, trace));
  } finally {
    await browser?.close();
    rmSync(folder, { recursive: true, force: true });
  }
}
