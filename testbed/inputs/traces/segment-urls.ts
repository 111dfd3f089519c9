/** The last number in a segment's file name, or the one before track numbers: `seg-7-v1-a1.ts`. */
const USUAL_PATTERN = new RegExp(
  [
    /(?<!\d)(?<segment>\d+)(?=(?:-[fva]\d+)*\.\w+$)(?<!init[^/]*)[^/]*/,
    // These other endings are as often those of whole videos.
    /\.(?:ts|m4s|aac|cmfv|cmfa|(?<=(?:seg|chunk|frag)[^/]*)(?:mp4|m4v|m4a|webm))$/,
  ]
    .map((part) => part.source)
    .join(''),
  'di',
);

export interface Segment {
  video: string;
  number: number;
}

/**
 * Finds the segment in an id from `IdTable.ids`. Unless the pattern has the group `video`, the video
 * is the rest of the URL. A query is looked at only if the path alone does not fit.
 */
export function segmentFinder(source?: string): (id: string) => Segment | undefined {
  const pattern =
    source === undefined ? USUAL_PATTERN : new RegExp(Buffer.from(source).toString('latin1'), 'd');
  return (id) => {
    const match = pattern.exec(id.split('?', 1)[0]!) ?? (source ? pattern.exec(id) : null);
    const number = Number(match?.groups?.segment);
    if (!match || Number.isNaN(number)) return undefined;
    const [start, end] = match.indices!.groups!.segment!;
    const rest = `${match.input.slice(0, start)}#${match.input.slice(end)}`;
    return { video: match.groups!.video ?? rest, number };
  };
}
