// Real hls.js in Chromium through a gateway, against the `hlsjs` viewer on `sim`: one clip, and the
// same links, on three traces. It needs ffmpeg and Chromium on the PATH.
import { createRequire } from 'node:module';
import { loadavg } from 'node:os';
import { join } from 'node:path';
import { sum } from '../../model/statistics.js';
import type { Result } from '../../testbed/index.js';
import { formatCount, formatShare } from '../../topology/format.js';
import { withChromium, type OpenPage } from './chromium.js';
import { FILM_S, SEGMENT_S, encodeClip } from './clip.js';
import type { Row } from './row.js';
import { LADDER_KBPS, TARGET_GAP, onEachTrace, playAsViewer, serveTo } from './varying-link.js';

/** HLS without audio. */
function makeClip(folder: string): void {
  const packing = `-f hls -hls_time ${SEGMENT_S} -hls_playlist_type vod -master_pl_name clip.m3u8`;
  const streams = LADDER_KBPS.map((_, index) => `v:${index}`).join(' ');
  encodeClip(LADDER_KBPS, {
    options: [...packing.split(' '), '-var_stream_map', streams],
    path: join(folder, 'rung%v.m3u8'),
  });
}

/** Runs in the page, as text, since tsx would add helpers to a function that the page lacks. */
const playInPage = (url: string): string => `new Promise((resolve, reject) => {
  const hls = new Hls({ enableWorker: false, cmcd: {} });
  const kbps = [];
  let stalls = 0;
  hls.on(Hls.Events.FRAG_BUFFERED, (_, { frag }) => (kbps[frag.sn] = hls.levels[frag.level].bitrate / 1000));
  hls.on(Hls.Events.ERROR, (_, { fatal, details }) => fatal && reject(new Error(details)));
  video.onplaying = () => (video.onwaiting = () => stalls++);
  video.onended = () => resolve({ kbps, stalls });
  setTimeout(() => reject(new Error('The clip did not end.')), ${2000 * FILM_S});
  hls.loadSource(${JSON.stringify(url)});
  hls.attachMedia(video);
})`;

interface Play {
  kbps: number[];
  stalls: number;
}

async function playForReal(
  openPage: OpenPage,
  clip: string,
  trace: string,
): Promise<[Play, Result]> {
  const page = await openPage(createRequire(import.meta.url).resolve('hls.js'));
  let play: Play | undefined;
  const result = await serveTo(clip, trace, async (url) => {
    play = await page.evaluate<Play>(playInPage(`${url}clip.m3u8`));
  });
  await page.close();
  return [play!, result];
}

async function compare(
  openPage: OpenPage,
  clip: string,
  name: string,
  trace: string,
): Promise<Row> {
  const { totals } = await playAsViewer(clip, trace, { abr: 'hlsjs' });
  const [play, live] = await playForReal(openPage, clip, trace);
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

export function measure(): Promise<Row[]> {
  return withChromium((folder, openPage) => {
    const clip = join(folder, 'clip');
    makeClip(clip);
    return onEachTrace(folder, (name, trace) => compare(openPage, clip, name, trace));
  });
}
