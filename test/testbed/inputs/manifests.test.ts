// Manifests as packagers write them: with periods, other codecs, trick modes and uneven segments.
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { Catalog } from '../../../model/catalog.js';
import { describeLadder } from '../../../testbed/cli/describe-files.js';
import { mediaFolder } from '../../support/media.js';
import { prepare, run } from '../../support/scenarios.js';

const scenario = (files, viewers = {}) => ({
  version: 2,
  transport: 'ideal',
  catalog: { sizes: join(mediaFolder(files), Object.keys(files)[0]) },
  nodes: {
    origin: { role: 'origin' },
    c1: { role: 'community', parent: 'origin', arrivals: '1/s', ...viewers },
  },
  run: { requests: 1, payload: 'sized', end: 'finished' },
});

async function read(files) {
  const { world } = await prepare(scenario(files), 'sim');
  const catalog = new Catalog(world.catalog);
  const indexes = Array.from({ length: catalog.segments(0) }, (_, index) => index);
  return {
    ladder: describeLadder(world).join(),
    topBytes: indexes.map((index) => catalog.segmentBytes({ video: 0, rendition: 0 }, index)),
    timesMs: indexes.map((index) => catalog.playingMs(index, 1)),
    warnings: world.warnings.join(),
  };
}

const mpd = (seconds, ...periods) =>
  `<MPD type="static" mediaPresentationDuration="PT${seconds}S">${periods.join('')}</MPD>`;
const period = (start, ...sets) => `<Period start="PT${start}S">${sets.join('')}</Period>`;
/** Two segments of 2 s, which have as many bytes as it has kbit/s. */
const listed = (kbps) =>
  `<BaseURL>${kbps}.mp4</BaseURL><SegmentList duration="2">${`<SegmentURL mediaRange="1-${kbps}"/>`.repeat(2)}</SegmentList>`;
const set = (rates, codecs = 'avc1.64', inner = '', segments = listed) =>
  `<AdaptationSet mimeType="video/mp4" codecs="${codecs}">${inner}${rates
    .map(
      (kbps) =>
        `<Representation id="${codecs}${kbps}" bandwidth="${kbps}000">${segments(kbps)}</Representation>`,
    )
    .join('')}</AdaptationSet>`;

test.each([[[300, 900]], [[310, 950]], [[200, 500, 880]]])(
  'periods are one film, with a second of %j',
  async (rates) => {
    const film = await read({ 'a.mpd': mpd(8, period(0, set([300, 900])), period(4, set(rates))) });
    expect(film).toMatchObject({
      ladder: '300 kbps, 900 kbps',
      topBytes: [900, 900, rates.at(-1), rates.at(-1)],
    });
  },
);

test.each([
  [
    'a trick mode',
    set(
      [60],
      'avc1.64',
      '<EssentialProperty schemeIdUri="http://dashif.org/guidelines/trickmode" value="1"/>',
    ),
    /^$/,
  ],
  [
    'sign language',
    set([100], 'avc1.64', '<Role schemeIdUri="urn:mpeg:dash:role:2011" value="sign"/>'),
    /^$/,
  ],
  ['another codec', set([200, 900], 'hvc1.1'), /play H\.264, and leave out HEVC/],
])('%s is no rung', async (_, other, warning) => {
  const film = await read({ 'a.mpd': mpd(4, period(0, other, set([300]), set([900]))) });
  expect(film).toMatchObject({
    ladder: '300 kbps, 900 kbps',
    warnings: expect.stringMatching(warning),
  });
});

const playlist = (...seconds) =>
  [
    '#EXTM3U',
    ...seconds.flatMap((each) => [`#EXTINF:${each},`, '#EXT-X-BYTERANGE:500@0', 'a.ts']),
  ].join('\n');

test('nor is another codec in HLS', async () => {
  const variants = Object.entries({ 200: 'av01.0', 300: 'mp4a.40.2,avc1.64', 900: 'avc3.64' });
  const master = variants.map(
    ([kbps, codecs]) => `#EXT-X-STREAM-INF:BANDWIDTH=${kbps}000,CODECS="${codecs}"\n${kbps}.m3u8`,
  );
  const film = await read({
    'm.m3u8': ['#EXTM3U', ...master].join('\n'),
    '300.m3u8': playlist(2),
    '900.m3u8': playlist(2),
  });
  expect(film.ladder).toBe('300 kbps, 900 kbps');
});

test.each([{}, { player: 'hlsjs' }])(
  'each segment plays for its own time, for %o',
  async (viewers) => {
    const { rows } = await run(scenario({ 'a.m3u8': playlist(6, 2, 4.5, 0.5) }, viewers), 'sim');
    expect(rows[0]).toMatchObject({ playedMs: 13_000, stalls: 0 });
  },
);

test('a few milliseconds past the last file are no segment, but a missing one is an error', async () => {
  const template = () => '<SegmentTemplate media="$Number$.m4s" timescale="1000" duration="2000"/>';
  const files = (seconds) => ({
    'a.mpd': mpd(seconds, period(0, set([4], 'avc1', '', template))),
    '1.m4s': 'x',
    '2.m4s': 'x',
  });
  expect((await read(files(4.021))).timesMs).toEqual([2000, 2000]);
  await expect(read(files(5.9))).rejects.toThrow(/3\.m4s: there is no such file/);
});

test("WebM's cues give its segments", async () => {
  const element = (id, ...parts) => {
    const data = Buffer.concat(parts.map((part) => Buffer.from(part)));
    return Buffer.concat([
      Buffer.from(id, 'hex'),
      Buffer.of(0x40 | (data.length >> 8), data.length & 0xff),
      data,
    ]);
  };
  const short = (value) => [value >> 8, value & 0xff];
  const info = element(
    '1549a966',
    element('4489', Buffer.from(Float32Array.of(3500).buffer).swap32()),
  );
  const cue = (ms, at) =>
    element('bb', element('b3', short(ms)), element('b7', element('f1', short(info.length + at))));
  const cues = element('1c53bb6b', cue(0, 0), cue(2000, 300));
  const file = Buffer.concat([
    element('1a45dfa3'),
    element('18538067', info, Buffer.alloc(500), cues),
  ]);
  const base = () =>
    `<BaseURL>v.webm</BaseURL><SegmentBase indexRange="${file.length - cues.length}-${file.length - 1}"/>`;
  const film = await read({
    'a.mpd': mpd(3.5, period(0, set([4], 'vp9', '', base))),
    'v.webm': file,
  });
  expect(film).toMatchObject({ topBytes: [300, 200], timesMs: [2000, 1500] });
});
