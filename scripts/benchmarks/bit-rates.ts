// The renditions that real players choose through a gateway, against their models' on `sim`: one film, and
// the same links, on three traces.
import { dirname, join } from 'node:path';
import { sum } from '../../model/statistics.js';
import { formatCount, formatShare } from '../../topology/format.js';
import { FILM_S } from './clip.js';
import { compareEach, startInPage, type RealPlayer } from './real-players.js';
import type { Row } from './row.js';
import { LADDER_KBPS, TARGET_GAP, onEachTrace, playAsViewer, serveTo } from './varying-link.js';

/** As ffmpeg names a segment: its rendition, which for the audio is the last, and its number. */
const SEGMENT_FILE = /chunk-stream(\d+)-(\d+)/;
/** The same in a modelled player's request. */
const VIDEO_SEGMENT_URL = /\/\d+\/\d+\.m4s$/;

interface Play {
  meanKbps: number;
  switches: number;
  requests: number;
  stalls: number;
}

const playInPage = (
  { name }: RealPlayer,
  url: string,
): string => `new Promise((resolve, reject) => {
  let stalls = 0;
  video.onplaying = () => (video.onwaiting = () => stalls++);
  // Not every player signals the end.
  video.ontimeupdate = () => video.currentTime > ${FILM_S - 2} && resolve(stalls);
  setTimeout(() => reject(new Error('${name} stopped at ' + video.currentTime + ' s.')), ${2000 * FILM_S});
  ${startInPage(name, url)}
})`;

async function playForReal(real: RealPlayer, trace: string): Promise<Play & { verdict: string }> {
  const page = await real.openPage();
  const kbpsByNumber = new Map<string, number>();
  let requests = 0;
  // Of several requests for one segment, the last is played.
  page.on('request', (request) => {
    const [, rendition, number] = SEGMENT_FILE.exec(request.url()) ?? [];
    const kbps = LADDER_KBPS[Number(rendition)];
    if (!kbps) return;
    kbpsByNumber.set(number!, kbps);
    requests++;
  });
  let stalls = 0;
  const { fidelity } = await serveTo(real.film, trace, async (url) => {
    stalls = await page.evaluate<number>(playInPage(real, url));
  });
  await page.close();
  const kbps = [...kbpsByNumber.values()];
  const switches = kbps.filter((each, at) => at > 0 && each !== kbps[at - 1]).length;
  return {
    meanKbps: sum(kbps) / kbps.length,
    switches,
    requests,
    stalls,
    verdict: fidelity.verdict,
  };
}

async function playAsModel({ name, film }: RealPlayer, trace: string): Promise<Play> {
  let requests = 0;
  const { totals } = await playAsViewer(join(film, 'film.mpd'), trace, { player: name }, (row) => {
    if (row.node === 'edge' && VIDEO_SEGMENT_URL.test(row.url)) requests++;
  });
  const { meanBitrateKbps, switches, stalls } = totals;
  return { meanKbps: meanBitrateKbps!, switches: switches!, requests, stalls: stalls! };
}

function shown({ meanKbps, switches, requests, stalls }: Play): string {
  return `${formatCount(meanKbps)} kbit/s, ${switches} switches, ${requests} video requests, ${stalls} stalls`;
}

async function compare(player: RealPlayer, name: string, trace: string): Promise<Row> {
  const [model, real] = [await playAsModel(player, trace), await playForReal(player, trace)];
  const gap = model.meanKbps / real.meanKbps - 1;
  return {
    what: `${player.title}, ${name}`,
    baseline: `${shown(real)} (${real.verdict})`,
    target: formatShare(TARGET_GAP),
    measured: `${shown(model)}: ${formatShare(gap)}`,
    // A player counts its own work as download time, so a busy machine lowers its bit rate.
    met: Math.abs(gap) <= TARGET_GAP && real.verdict === 'valid',
  };
}

export function measure(): Promise<Row[]> {
  return compareEach(LADDER_KBPS, (player) =>
    onEachTrace(dirname(player.film), (name, trace) => compare(player, name, trace)),
  );
}
