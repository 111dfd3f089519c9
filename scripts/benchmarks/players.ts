// hls.js, dash.js and Shaka in Chromium through a gateway, beside their models on `sim`: a start and an
// outage each.
import type { PlayerName } from '../../model/players/players.js';
import { runScenario } from '../../testbed/index.js';
import { formatDuration, formatShare } from '../../topology/format.js';
import { FILM_S } from './clip.js';
import { AUDIO_KBPS, compareEach, startInPage, type RealPlayer } from './real-players.js';
import type { Row } from './row.js';

const LADDER_KBPS = [400, 1000, 2500];
const BUFFER_S = 12;
/** A player is loaded this long into the run. The outage begins once its buffer is full. */
const LOAD_AT_MS = 2000;
const OUTAGE = { atMs: 11_000, forMs: 20_000 };
/** How long after the outage a player must be playing again. Shaka shuns a rendition for 30 s. */
const AFTER_MS = 20_000;
const TARGET = { startGap: 0.15, stallGapMs: 3000 };

interface Play {
  startupMs: number;
  stallMs: number;
  isPlaying: boolean;
}

/** The outage is timed from the player's load. */
function scenarioOf(origin: object, viewer: object, loadMs: number, rest: object): object {
  return {
    version: 2,
    nodes: {
      origin: { role: 'origin', ...origin },
      viewer: {
        parent: 'origin',
        patience: '1h',
        link: { latency: '35ms', bandwidth: '12Mbps' },
        ...viewer,
      },
    },
    faults: [
      { at: `${loadMs + OUTAGE.atMs}ms`, for: `${OUTAGE.forMs}ms`, error: 'origin', status: 503 },
    ],
    ...rest,
  };
}

/** As text, since tsx would add helpers to a function that the page lacks. */
const playInPage = (player: PlayerName, url: string): string => `new Promise((resolve) => {
  const loadedMs = performance.now();
  let startupMs, sinceMs, stallMs = 0;
  video.onplaying = () => {
    startupMs ??= performance.now() - loadedMs;
    stallMs += performance.now() - (sinceMs ?? performance.now());
    sinceMs = undefined;
  };
  video.onwaiting = () => startupMs && (sinceMs ??= performance.now());
  setTimeout(() => {
    const before = video.currentTime;
    setTimeout(() => resolve({ startupMs, stallMs, isPlaying: video.currentTime > before }), 1000);
  }, ${OUTAGE.atMs + OUTAGE.forMs + AFTER_MS});
  ${startInPage(player, url, BUFFER_S)}
})`;

async function playForReal(real: RealPlayer): Promise<Play & { verdict: string }> {
  const page = await real.openPage();
  // A gateway hands over whole blocks, so small ones let a player see its downloads grow.
  const catalog = { videos: 1, length: { min: '2s', max: '2s' }, bitrate: '64kbps', block: '2s' };
  const rest = { catalog, run: { duration: `${FILM_S}s` } };
  let play: Play | undefined;
  const { fidelity } = await runScenario(
    scenarioOf({ media: real.film }, { role: 'gateway' }, LOAD_AT_MS, rest),
    {
      async during({ gateways }) {
        await page.waitForTimeout(LOAD_AT_MS);
        play = await page.evaluate<Play>(playInPage(real.name, gateways.viewer!));
      },
    },
  );
  await page.close();
  return { ...play!, verdict: fidelity.verdict };
}

async function playAsModel(player: PlayerName): Promise<Play> {
  const length = { min: `${FILM_S}s`, max: `${FILM_S}s` };
  const catalog = {
    videos: 1,
    length,
    block: '2s',
    ladder: LADDER_KBPS.map((kbps) => `${kbps}kbps`),
    audio: `${AUDIO_KBPS}kbps`,
  };
  const viewer = { role: 'community', arrivals: '1000/s', player, buffer: `${BUFFER_S}s` };
  const run = { requests: 1, end: 'finished', payload: 'sized' };
  const { totals } = await runScenario(scenarioOf({}, viewer, 0, { catalog, run }), {
    engine: 'sim',
  });
  return {
    startupMs: totals.startupMs!.p50!,
    stallMs: totals.stallMs!,
    isPlaying: totals.playerErrors === 0,
  };
}

function outcomeOf({ isPlaying, stallMs }: Play): string {
  return isPlaying ? `plays on after ${formatDuration(stallMs)}` : 'stops';
}

async function compare(player: RealPlayer): Promise<Row[]> {
  const { title } = player;
  const [model, real] = [await playAsModel(player.name), await playForReal(player)];
  const gap = model.startupMs / real.startupMs - 1;
  const isStallNear =
    !real.isPlaying || Math.abs(model.stallMs - real.stallMs) <= TARGET.stallGapMs;
  return [
    {
      what: `A start of ${title}`,
      baseline: `${formatDuration(real.startupMs)} (${real.verdict})`,
      target: formatShare(TARGET.startGap),
      measured: `${formatDuration(model.startupMs)}: ${formatShare(gap)}`,
      met: Math.abs(gap) <= TARGET.startGap,
    },
    {
      what: `Its outage of ${formatDuration(OUTAGE.forMs)}`,
      baseline: outcomeOf(real),
      target: `the same, within ${formatDuration(TARGET.stallGapMs)}`,
      measured: outcomeOf(model),
      met: model.isPlaying === real.isPlaying && isStallNear,
    },
  ];
}

export function measure(): Promise<Row[]> {
  return compareEach(LADDER_KBPS, compare);
}
