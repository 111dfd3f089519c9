// hls.js, dash.js and Shaka in Chromium. It needs ffmpeg and Chromium on the PATH, and fetches the players
// from npm. With STREAMBED_PLAYERS=latest it takes the newest, and not those that the models were read from.
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import type { Page } from 'playwright-core';
import { PLAYERS, type PlayerName } from '../../model/players/players.js';
import { withChromium } from './chromium.js';
import { FILM_S, SEGMENT_S, encodeClip } from './clip.js';
import type { Row } from './row.js';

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

/** CMAF with both manifests. */
function makeFilm(folder: string, ladderKbps: number[]): void {
  const audio = `-map 1:a -c:a aac -b:a ${AUDIO_KBPS}k`;
  const packing = `-f dash -seg_duration ${SEGMENT_S} -use_timeline 0 -hls_playlist 1`;
  encodeClip(ladderKbps, {
    sources: [`anoisesrc=d=${FILM_S}`],
    options: [
      ...`${audio} ${packing}`.split(' '),
      '-adaptation_sets',
      'id=0,streams=v id=1,streams=a',
    ],
    path: join(folder, 'film.mpd'),
  });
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
export function compareEach(
  ladderKbps: number[],
  compare: (player: RealPlayer) => Promise<Row[]>,
): Promise<Row[]> {
  return withChromium(async (folder, openPage) => {
    const film = join(folder, 'film');
    makeFilm(film, ladderKbps);
    const rows: Row[] = [];
    for (const name of Object.keys(REAL) as PlayerName[]) {
      const { path, version } = fetchPlayer(folder, name);
      const title = `${PLAYERS[name].title} ${version}`;
      rows.push(...(await compare({ name, title, film, openPage: () => openPage(path) })));
    }
    return rows;
  });
}
