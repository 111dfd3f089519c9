import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { Catalog } from '../../../model/catalog.js';
import { bytesOf, objectAt } from '../../../model/object-name.js';
import { prepare, scratchFolder } from '../../support/scenarios.js';

async function catalogOf(files, name = '', more = {}, player?: string) {
  const folder = scratchFolder();
  for (const [file, content] of Object.entries(files)) writeFileSync(join(folder, file), content);
  const nodes = {
    origin: { role: 'origin' },
    c1: { role: 'community', parent: 'origin', arrivals: '1/s', player },
  };
  const { world } = await prepare(
    { version: 2, catalog: { sizes: join(folder, name), ...more }, nodes, run: { requests: 1 } },
    'sim',
  );
  return new Catalog(world.catalog);
}

async function read(files, name = '', more = {}) {
  const catalog = await catalogOf(files, name, more);
  const video = catalog.videos - 1;
  const sizes = catalog.data.ladderKbps.map((_, version) =>
    Array.from({ length: catalog.segments(video) }, (_, block) =>
      catalog.segmentBytes({ video, rendition: version }, block),
    ),
  );
  return { segmentMs: catalog.segmentMs, ladderKbps: catalog.data.ladderKbps, sizes };
}

const CLIP = {
  segmentMs: 2000,
  ladderKbps: [900, 300],
  sizes: [
    [70, 50],
    [20, 30],
  ],
};
const SEGMENTS = {
  'hi 1.ts': 'x'.repeat(70),
  'hi 2.ts': 'x'.repeat(50),
  'lo 1.ts': 'x'.repeat(20),
  'lo 2.ts': 'x'.repeat(30),
};
const movie = (more = {}) => ({
  'm.json': JSON.stringify({
    segment_duration_ms: 2000,
    bitrates_kbps: [300, 900],
    segment_sizes_bits: [
      [160, 560],
      [240, 400],
    ],
    ...more,
  }),
});
const playlist = (...lines) => ['#EXTM3U', ...lines, ''].join('\r\n');
const HLS = {
  ...SEGMENTS,
  'main.m3u8': playlist(
    '#EXT-X-STREAM-INF:BANDWIDTH=300000',
    'lo.m3u8',
    '#EXT-X-STREAM-INF:BANDWIDTH=900000',
    'hi.m3u8',
    '#EXT-X-STREAM-INF:BANDWIDTH=64000,CODECS="mp4a.40.2"',
    'audio.m3u8',
  ),
  'lo.m3u8': playlist('#EXTINF:2,', 'lo%201.ts?v=1', '#EXTINF:0.5,', 'lo 2.ts'),
  'hi.m3u8': playlist(
    '#EXTINF:2,',
    '#EXT-X-BYTERANGE:70@0',
    'all.ts',
    '#EXTINF:0.5,',
    '#EXT-X-BYTERANGE:50',
    'all.ts',
  ),
};
const mpd = (segments) =>
  `<MPD type="static" mediaPresentationDuration="PT4S"><Period><AdaptationSet mimeType="video/mp4">${[
    ['lo', 300_000],
    ['hi', 900_000],
  ]
    .map(
      ([id, bandwidth]) =>
        `<Representation id="${id}" bandwidth="${bandwidth}">${segments(id)}</Representation>`,
    )
    .join('')}</AdaptationSet></Period></MPD>`;

function indexBox(sizes) {
  const words = [
    56,
    0x73696478,
    0,
    1,
    1000,
    0,
    0,
    sizes.length,
    ...sizes.flatMap((bytes) => [bytes, 2000, 0]),
  ];
  return Buffer.from(Uint32Array.from(words).buffer).swap32();
}

test('Sabre’s JSON gives the sizes of every video', async () => {
  expect(await read(movie(), 'm.json', { videos: 3 })).toEqual(CLIP);
});

test('so does HLS, by its folder or its playlist', async () => {
  expect(await read(HLS)).toEqual(CLIP);
  expect(await read(HLS, 'main.m3u8')).toEqual(CLIP);
  expect(await read({ ...HLS, 'lo.m3u8': HLS['lo.m3u8'].replaceAll('\n', '') })).toEqual(CLIP);
});

test('so does DASH, with a file for each segment or for each rendition', async () => {
  const template = () =>
    '<SegmentTemplate media="$RepresentationID$ $Number$.ts" duration="2" startNumber="1"/>';
  expect(await read({ ...SEGMENTS, 'a.mpd': mpd(template) })).toEqual(CLIP);
  const base = (id) => `<BaseURL>${id}.mp4</BaseURL><SegmentBase indexRange="0-55"/>`;
  expect(
    await read({ 'a.mpd': mpd(base), 'hi.mp4': indexBox([70, 50]), 'lo.mp4': indexBox([20, 30]) }),
  ).toEqual(CLIP);
});

test('players load the film’s own manifest, playlists, init segments and audio', async () => {
  const sizes = async (files, paths, more = {}) => {
    const catalog = await catalogOf({ ...files, 'init.mp4': 'x'.repeat(33) }, '', more, 'hlsjs');
    return paths.map((path) => bytesOf(catalog, objectAt(catalog, `/videos/0/${path}`)));
  };
  const hls = {
    ...HLS,
    'main.m3u8': HLS['main.m3u8'].replace(
      '#EXT-X-STREAM-INF:',
      '#EXT-X-MEDIA:TYPE=AUDIO,GROUP-ID="a",NAME="en",URI="audio.m3u8"\n#EXT-X-STREAM-INF:AUDIO="a",',
    ),
    'lo.m3u8': HLS['lo.m3u8'].replace('#EXTINF', '#EXT-X-MAP:URI="init.mp4"\n#EXTINF'),
    'audio.m3u8': playlist('#EXTINF:2,', '#EXT-X-BYTERANGE:16000@0', 'audio.mp4'),
  };
  expect(await sizes(hls, ['master.m3u8', '0/playlist.m3u8', '0/init.mp4', 'audio/0.m4s'])).toEqual(
    [hls['main.m3u8'].length, hls['lo.m3u8'].length, 33, 16_000],
  );
  expect(await sizes(hls, ['audio/0.m4s'], { audio: '128kbps' })).toEqual([32_000]);

  const template =
    '<SegmentTemplate initialization="init.mp4" media="lo $Number$.ts" duration="2" startNumber="1"/>';
  const audio = `<AdaptationSet mimeType="audio/mp4"><Representation id="a" bandwidth="96000">${template}</Representation></AdaptationSet>`;
  const dash = mpd(() => template).replace('</Period>', `${audio}</Period>`);
  expect(
    await sizes({ ...SEGMENTS, 'a.mpd': dash }, ['manifest.mpd', '0/init.mp4', 'audio/0.m4s']),
  ).toEqual([dash.length, 33, 24_000]);
});

test.each([
  [{}, 'm.json', /no such file/],
  [{ 'm.json': '{' }, 'm.json', /not a movie in Sabre/],
  [movie({ segment_sizes_bits: [[8]] }), 'm.json', /1 sizes for 2 bit rates/],
  [movie({ segment_sizes_bits: [] }), 'm.json', /without segments/],
  [movie({ bitrates_kbps: [3, 3] }), 'm.json', /same bit rate/],
  [{ ...HLS, 'lo 2.ts': '' }, '', /number 2 at 300/],
  [
    { ...HLS, 'lo.m3u8': playlist('#EXTINF:2,', 'https://cdn.example/a.ts') },
    '',
    /not a file on this machine/,
  ],
  [{ ...HLS, 'other.m3u8': HLS['main.m3u8'] }, '', /several videos/],
  [{ 'a.mpd': 'nonsense' }, '', /not a DASH manifest/],
])('bad input %# is refused', async (files, name, message) => {
  await expect(read(files, name)).rejects.toThrow(message);
});

test.each([{ block: '3s' }, { ladder: ['1Mbps'] }, { variation: '10%' }])(
  '%o is refused beside it',
  async (more) => {
    await expect(read(movie(), 'm.json', more)).rejects.toThrow(/Leave this out/);
  },
);
