// hls.js, dash.js and Shaka in Chromium through a gateway, beside their models on `sim`: a start and an
// outage each. It needs ffmpeg and Chromium on the PATH, and fetches the players from npm.
// With STREAMBED_PLAYERS=latest it takes the newest, and not those that the models were read from.
import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Browser } from 'playwright-core';
import { PLAYERS, type PlayerName } from '../../model/players/players.js';
import { runScenario } from '../../testbed/index.js';
import { formatDuration, formatShare } from '../../topology/format.js';
import { launchChromium } from './chromium.js';
import type { Row } from './row.js';

const LADDER_KBPS = [400, 1000, 2500];
const FILM_S = 90;
const BUFFER_S = 12;
/** A player is loaded this long into the run. The outage begins once its buffer is full. */
const LOAD_AT_MS = 2000;
const OUTAGE = { atMs: 11_000, forMs: 20_000 };
/** How long after the outage a player must be playing again. Shaka shuns a rendition for 30 s. */
const AFTER_MS = 20_000;
const TARGET = { startGap: 0.15, stallGapMs: 3000 };

/** `play` runs in the page, with `video` and `url`. */
const REAL: Record<PlayerName, { name: string; version: string; script: string; play: string }> = {
  hlsjs: {
    name: 'hls.js',
    version: '1.7.5',
    script: 'dist/hls.min.js',
    play: `const hls = new Hls({ maxBufferLength: ${BUFFER_S}, maxMaxBufferLength: ${BUFFER_S} });
      hls.loadSource(url + 'master.m3u8');
      hls.attachMedia(video);`,
  },
  dashjs: {
    name: 'dashjs',
    version: '5.3.0',
    script: 'dist/modern/umd/dash.all.min.js',
    play: `const dash = dashjs.MediaPlayer().create();
      dash.updateSettings({ streaming: { buffer: { bufferTimeDefault: ${BUFFER_S}, bufferTimeAtTopQuality: ${BUFFER_S} } } });
      dash.initialize(video, url + 'film.mpd', true);`,
  },
  shaka: {
    name: 'shaka-player',
    version: '5.3.8',
    script: 'dist/shaka-player.compiled.js',
    play: `const player = new shaka.Player();
      player.configure('streaming.bufferingGoal', ${BUFFER_S});
      player.attach(video).then(() => player.load(url + 'film.mpd'));`,
  },
};

interface Play {
  startupMs: number;
  stallMs: number;
  isPlaying: boolean;
}

/** CMAF with both manifests. The picture is tiny and padded to each rate, so that decoding takes no time. */
function makeFilm(folder: string): void {
  const sources = [`testsrc2=s=96x54:r=15:d=${FILM_S}`, `anoisesrc=d=${FILM_S}`];
  const renditions = LADDER_KBPS.flatMap((kbps, index) => [
    ...['-map', '0:v'],
    ...['b', 'maxrate', 'bufsize'].flatMap((key) => [`-${key}:v:${index}`, `${kbps}k`]),
  ]);
  const coding =
    '-map 1:a -c:a aac -b:a 64k -c:v libx264 -preset ultrafast -nal-hrd cbr -pix_fmt yuv420p -g 30 -sc_threshold 0';
  mkdirSync(folder);
  execFileSync('ffmpeg', [
    ...[
      '-v',
      'error',
      '-nostdin',
      ...sources.flatMap((source) => ['-f', 'lavfi', '-i', source]),
      ...renditions,
    ],
    ...`${coding} -f dash -seg_duration 2 -use_timeline 0 -hls_playlist 1`.split(' '),
    ...['-adaptation_sets', 'id=0,streams=v id=1,streams=a', join(folder, 'film.mpd')],
  ]);
}

/** Gives the path of its script, and its version. */
function fetchPlayer(folder: string, player: PlayerName): { path: string; version: string } {
  const { name, version: known, script } = REAL[player];
  const wanted = `${name}@${process.env.STREAMBED_PLAYERS === 'latest' ? 'latest' : known}`;
  const archive = execFileSync('npm', ['pack', '--silent', wanted], {
    cwd: folder,
    encoding: 'utf8',
  }).trim();
  execFileSync('tar', ['xzf', archive, `package/${script}`], { cwd: folder });
  return {
    path: join(folder, 'package', script),
    version: archive.slice(name.length + 1, -'.tgz'.length),
  };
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
  const url = ${JSON.stringify(url)};
  const video = document.body.appendChild(Object.assign(document.createElement('video'), { muted: true, autoplay: true }));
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
  ${REAL[player].play}
})`;

async function playForReal(
  browser: Browser,
  folder: string,
  player: PlayerName,
  script: string,
): Promise<Play & { verdict: string }> {
  const page = await browser.newPage();
  await page.goto(`file://${join(folder, 'player.html')}`);
  await page.addScriptTag({ path: script });
  // A gateway hands over whole blocks, so small ones let a player see its downloads grow.
  const catalog = { videos: 1, length: { min: '2s', max: '2s' }, bitrate: '64kbps', block: '2s' };
  const rest = { catalog, run: { duration: `${FILM_S}s` } };
  let play: Play | undefined;
  const { fidelity } = await runScenario(
    scenarioOf({ media: join(folder, 'film') }, { role: 'gateway' }, LOAD_AT_MS, rest),
    {
      async during({ gateways }) {
        await page.waitForTimeout(LOAD_AT_MS);
        play = await page.evaluate<Play>(playInPage(player, gateways.viewer!));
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
    audio: '64kbps',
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

async function compare(browser: Browser, folder: string, player: PlayerName): Promise<Row[]> {
  const { path, version } = fetchPlayer(folder, player);
  const title = `${PLAYERS[player].title} ${version}`;
  const [model, real] = [
    await playAsModel(player),
    await playForReal(browser, folder, player, path),
  ];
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

export async function measure(): Promise<Row[]> {
  const folder = mkdtempSync(join(tmpdir(), 'streambed-players-'));
  let browser: Browser | undefined;
  try {
    makeFilm(join(folder, 'film'));
    writeFileSync(join(folder, 'player.html'), '<!doctype html><title>Player</title><body>');
    browser = await launchChromium();
    const rows: Row[] = [];
    // One after another, since a player's own time is part of its start.
    for (const player of Object.keys(REAL) as PlayerName[])
      rows.push(...(await compare(browser, folder, player)));
    return rows;
  } finally {
    await browser?.close();
    rmSync(folder, { recursive: true, force: true });
  }
}
