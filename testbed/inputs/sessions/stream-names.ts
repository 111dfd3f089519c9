// What packagers' names say of a stream: the segments of one rendition or one audio track.

const word = (source: string, flags = 'i'): RegExp =>
  new RegExp(`(?<![a-z\\d])(?:${source})(?![a-z\\d])`, flags);

/** Only words that are no title's name. `v1` or `stream2` may be either, and requests must tell. */
const RENDITION_WORD = word(
  [
    'QualityLevels\\([^)]*\\)|(?:video|audio)\\w*=[\\d#]+|(?<=chunk-)stream\\d+|(?<=#.*)[fva]\\d+',
    '\\d{3,4}p\\d*|\\d{3,4}x\\d{3,4}|\\d+k(?:bps|bit)?|\\d+(?:\\.\\d+)?m(?:bps|bit)|b\\d{5,8}',
    'low|lo|mid|medium|high|hi|sd|hd|fhd|uhd|video|audio|aac',
    // A run's own access.csv.
    '(?<=^/videos/\\d+/)\\d+(?=/#\\.m4s$)',
  ].join('|'),
  'gi',
);
const AUDIO = word('audio\\d*|aac|m4a|mp4a|cmfa|e?ac-?3|ec-?3|(?<=#(?:-f\\d+)?-)a\\d+');
const MUXED = word('video\\w*=\\d+');
const SIDE_TRACK = word(
  'subtitles?|subs|captions?|text(?:stream)?|cmft|i-?frames?|trick(?:play|mode)?',
);
const ENDING = /\.\w+$/;

/** A title's own name may have any word, so only a file and the two folders above it count. */
const tailOf = (name: string, parts: number): string => name.split('/').slice(-parts).join('/');

export function isNamedAudio(name: string): boolean {
  const tail = tailOf(name, 2);
  return (AUDIO.test(tail) || /\/audio\/[^/]*\/[^/]*$/i.test(name)) && !MUXED.test(tail);
}

/** Subtitles, and pictures for seeking. */
export function isSideTrack(name: string): boolean {
  const [file = '', folder = ''] = name.split('/').reverse();
  return SIDE_TRACK.test(file) || SIDE_TRACK.exec(folder)?.[0] === folder;
}

/** As in `2500k`, `2.5Mbps` or `video=2500000`. */
export function namedKbps(label: string): number | undefined {
  const [, kilo, mega, bits] =
    /\b(?:(\d{2,})k(?:bps|bit)?|(\d+)m(?:bps|bit)|b?(\d{5,8}))\b/i.exec(label) ?? [];
  return Number(kilo) || 1000 * Number(mega) || Number(bits) / 1000 || undefined;
}

export function wordsOf(name: string): string[] {
  return name.match(/[a-z\d\x80-\xff]+/gi) ?? [];
}

export const folderOf = (name: string): string => name.slice(0, Math.max(0, name.lastIndexOf('/')));

const withoutRendition = (name: string): string =>
  name
    .replace(RENDITION_WORD, '')
    .replace(/([-_./])[-_.]+/g, '$1')
    .replace(/[-_./]*\//g, '/');

/**
 * What its title may be called, from the narrowest guess to the widest: its name without the words
 * of a rendition, then without the last words of its file, then its folder and those above.
 */
export function titleNames(name: string): string[] {
  const bare = withoutRendition(name).replace(ENDING, '');
  const folder = folderOf(bare);
  const words = wordsOf(bare.slice(folder.length));
  const stems = [0, 1, 2, 3].map(
    (cut) => `${folder}/${words.slice(0, Math.max(0, words.length - cut)).join('-')}`,
  );
  const above = folderOf(folderOf(name));
  return [
    ...stems,
    folder,
    ...[above, folderOf(above)].map((path) => folderOf(withoutRendition(`${path}/`))),
  ];
}
