// A player keeps to one codec, so only one codec's renditions are a ladder.

const NOT_VIDEO = /^(mp4a|ac-[34]|ec-3|opus|flac|vorbis|alac|dts|mh[am]1|wvtt|stpp)/i;
const FAMILIES: [name: string, codec: RegExp][] = [
  ['H.264', /^avc/i],
  ['HEVC', /^(hvc|hev)/i],
  ['Dolby Vision', /^dv/i],
  ['AV1', /^av0?1/i],
  ['VP9', /^vp0?9/i],
];

const listIn = (codecs = ''): string[] =>
  codecs
    .split(',')
    .map((codec) => codec.trim())
    .filter(Boolean);

export function isWithoutVideo(codecs: string | undefined): boolean {
  const listed = listIn(codecs);
  return listed.length > 0 && listed.every((codec) => NOT_VIDEO.test(codec));
}

/** Undefined if it names none. `range` is HLS's VIDEO-RANGE, across which players do not switch either. */
export function familyOf(codecs: string | undefined, range = 'SDR'): string | undefined {
  const codec = listIn(codecs).find((each) => !NOT_VIDEO.test(each));
  const family = codec && (FAMILIES.find(([, form]) => form.test(codec))?.[0] ?? codec.slice(0, 4));
  return family && (range === 'SDR' ? family : `${family} in ${range}`);
}

/** H.264, which every player has, or else the first that is listed. */
export function ofOneCodec<Track>(
  tracks: Track[],
  family: (track: Track) => string | undefined,
): { tracks: Track[]; note?: string } {
  const families = [...new Set(tracks.flatMap((track) => family(track) ?? []))];
  const chosen = families.find((name) => name === FAMILIES[0]![0]) ?? families[0];
  const kept = tracks.filter((track) => (family(track) ?? chosen) === chosen);
  if (families.length < 2) return { tracks: kept };
  const others = families.filter((name) => name !== chosen).join(' and ');
  return {
    tracks: kept,
    note: `has several codecs. Viewers play ${chosen!}, and leave out ${others}.`,
  };
}
