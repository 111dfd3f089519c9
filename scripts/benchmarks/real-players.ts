// hls.js, dash.js and Shaka in Chromium. It needs ffmpeg and Chromium on the PATH, and fetches the players
// from npm. With STREAMBED_PLAYERS=latest it takes the newest, and not those that the models were read from.
import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Browser, Page } from 'playwright-core';
import { PLAYERS, type PlayerName } from '../../model/players/players.js';
import { launchChromium } from './chromium.js';
import type { Row } from './row.js';

export const FILM_S = 90;
export const AUDIO_KBPS = 64;

export interface RealPlayer {
  name: PlayerName;
  /** With its version. */
  title: string;
  /** The folder of a film of 2 s segments. */
  film: string;
  /** A page that has the player's script, and a `video`. */
  openPage(): Promise<Page>;
}

/** `play` runs in the page, with `video` and `url`. Without `bufferS` the player has its own buffer. */
const REAL: Record<PlayerName, { name: string; version: string; script: string; play: string }> = {
  hlsjs: {
    name: 'hls.js',
    version: '1.7.5',
    script: 'dist/hls.min.js',
    play: `const hls = new Hls(bufferS && { maxBufferLength: bufferS, maxMaxBufferLength: bufferS });
      hls.loadSource(url + 'master.m3u8');
      hls.attachMedia(video);`,
  },
  dashjs: {
    name: 'dashjs',
    version: '5.3.0',
    script: 'dist/modern/umd/dash.all.min.js',
    play: `const dash = dashjs.MediaPlayer().create();
      if (bufferS) dash.updateSettings({ streaming: { buffer: { bufferTimeDefault: bufferS, bufferTimeAtTopQuality: bufferS } } });
      dash.initialize(video, url + 'film.mpd', true);`,
  },
  shaka: {
    name: 'shaka-player',
    version: '5.3.8',
    script: 'dist/shaka-player.compiled.js',
    play: `const player = new shaka.Player();
      if (bufferS) player.configure('streaming.bufferingGoal', bufferS);
      player.attach(video).then(() => player.load(url + 'film.mpd'));`,
  },
};

/** As text, since tsx would add helpers to a function that the page lacks. */
export function startInPage(player: PlayerName, url: string, bufferS?: number): string {
  return `const url = ${JSON.stringify(url)}, bufferS = ${bufferS}; ${REAL[player].play}`;
}

/** CMAF with both manifests. The picture is tiny and padded to each rate, so that decoding takes no time. */
function makeFilm(folder: string, ladderKbps: number[]): void {
  const sources = [`testsrc2=s=96x54:r=15:d=${FILM_S}`, `anoisesrc=d=${FILM_S}`];
  const renditions = ladderKbps.flatMap((kbps, index) => [
    ...['-map', '0:v'],
    ...['b', 'maxrate', 'bufsize'].flatMap((key) => [`-${key}:v:${index}`, `${kbps}k`]),
  ]);
  const coding = `-map 1:a -c:a aac -b:a ${AUDIO_KBPS}k -c:v libx264 -preset ultrafast -nal-hrd cbr -pix_fmt yuv420p -g 30 -sc_threshold 0`;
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

/** One player after another, since a player's own time counts in its figures. */
export async function compareEach(
  ladderKbps: number[],
  compare: (player: RealPlayer) => Promise<Row[]>,
): Promise<Row[]> {
  const folder = mkdtempSync(join(tmpdir(), 'streambed-players-'));
  const [film, html] = [join(folder, 'film'), join(folder, 'player.html')];
  let browser: Browser | undefined;
  try {
    makeFilm(film, ladderKbps);
    writeFileSync(
      html,
      '<!doctype html><title>Player</title><video id="video" muted autoplay></video>',
    );
    browser = await launchChromium();
    const rows: Row[] = [];
    for (const name of Object.keys(REAL) as PlayerName[]) {
      const { path, version } = fetchPlayer(folder, name);
      const openPage = async (): Promise<Page> => {
        const page = await browser!.newPage();
        await page.goto(`file://${html}`);
        await page.addScriptTag({ path });
        return page;
      };
      rows.push(
        ...(await compare({ name, title: `${PLAYERS[name].title} ${version}`, film, openPage })),
      );
    }
    return rows;
  } finally {
    await browser?.close();
    rmSync(folder, { recursive: true, force: true });
  }
}
