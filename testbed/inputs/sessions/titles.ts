// Which streams are one title. Viewers show it: they switch between its renditions, and load its audio.
import { MAX_RENDITIONS } from '../../../model/catalog.js';
import { addTo, ensure } from '../../../model/collections.js';
import { sum } from '../../../model/statistics.js';
import { folderOf, titleNames, wordsOf } from './stream-names.js';
import { meanBytesOf, type Stream, type StreamLog } from './streams.js';

/** One person's requests mostly follow on from each other. Those of a shared address do not. */
const LEAST_IN_TURN_SHARE = 0.7;
/** A way to name titles must join this share of what the best way joins. The rest may be chance. */
const LEAST_JOINED_SHARE = 0.8;
/** With fewer pairs than this to a stream, viewers do not switch, and names must do. */
const LEAST_PAIRS_PER_STREAM = 0.05;
/** Audio is asked for in turn with video all the time, and another rendition only at a switch. */
const LEAST_ALTERNATING_SHARE = 0.6;

export interface Title {
  name: string;
  renditions: Stream[];
  audio: Stream[];
}

interface Evidence {
  /** Streams that one viewer has loaded together, or one after the other. */
  pairs: [Stream, Stream][];
  /** By stream: its requests, and those that took turns with a larger stream's. */
  requests: Map<Stream, number>;
  alternations: Map<Stream, number>;
}

/** How its numbers rise: by 1, or by a segment's ticks. */
function stepOf({ sizesBytes }: Stream): number {
  const numbers = Float64Array.from(sizesBytes.keys()).sort();
  const steps = numbers.subarray(1).map((number, at) => number - numbers[at]!);
  return steps.length > 0 ? steps.reduce((a, b) => Math.min(a, b)) : 0;
}

function gather(log: StreamLog, evidence: Evidence): void {
  const { list, viewers, streams, numbers, gapMs } = log;
  const { keys, timesMs } = list;
  const facts = new Map<Stream, { step: number; bytes: number }>();
  const factsOf = (stream: Stream): { step: number; bytes: number } =>
    ensure(facts, stream, () => ({ step: stepOf(stream), bytes: meanBytesOf(stream) }));
  /** Gives each request for a segment, with the stream of the viewer's last and whether it follows on. */
  const walk = (
    visit: (
      viewer: number,
      stream: Stream,
      last: Stream,
      follows: boolean,
      returns: boolean,
    ) => void,
  ): void => {
    const lasts = new Int32Array(viewers.count).fill(-1);
    const others = new Array<Stream | undefined>(viewers.count);
    for (const request of list.order) {
      const [key, viewer] = [keys[request]!, viewers.byRequest[request]!];
      const [stream, before] = [streams[key], lasts[viewer]!];
      if (!stream) continue;
      lasts[viewer] = request;
      if (before < 0 || timesMs[request]! - timesMs[before]! > gapMs) continue;
      const last = streams[keys[before]!]!;
      const returns = last !== stream && others[viewer] === stream;
      if (last !== stream) others[viewer] = last;
      const rise = numbers[key]! - numbers[keys[before]!]!;
      const isNext =
        rise === 0 ||
        rise === 1 ||
        (rise > 0 && rise <= 1.5 * (factsOf(last).step || factsOf(stream).step));
      // Audio may be numbered by a clock of its own.
      visit(
        viewer,
        stream,
        last,
        isNext || (returns && last.isAudio !== stream.isAudio) || last === stream,
        returns,
      );
    }
  };
  const balance = new Float64Array(viewers.count);
  walk((viewer, _stream, _last, follows, returns) => {
    balance[viewer]! += Number(follows || returns) - LEAST_IN_TURN_SHARE;
  });
  const partners = new Map<Stream, Set<Stream>>();
  walk((viewer, stream, last, follows, returns) => {
    if (balance[viewer]! < 0) return;
    addTo(evidence.requests, stream, 1);
    if (returns && factsOf(last).bytes > factsOf(stream).bytes)
      addTo(evidence.alternations, stream, 1);
    if (follows && last !== stream) ensure(partners, stream, () => new Set()).add(last);
  });
  for (const [stream, others] of partners)
    for (const other of others) evidence.pairs.push([stream, other]);
}

/** By stream: the narrowest of its `titleNames` that joins what viewers have joined. */
function chooseNames(streams: Stream[], { pairs }: Evidence, logs: StreamLog[]): string[] {
  const names = new Map(streams.map((stream) => [stream, titleNames(stream.name)]));
  const ways = titleNames('').map((_, way) => {
    const nameOf = (stream: Stream): string => stream.titleName ?? names.get(stream)![way]!;
    const sizes = new Map<string, number>();
    for (const stream of streams) addTo(sizes, nameOf(stream), 1);
    const isPossible = way === 0 || [...sizes.values()].every((size) => size <= 2 * MAX_RENDITIONS);
    const joined = isPossible ? pairs.filter(([a, b]) => nameOf(a) === nameOf(b)).length : -1;
    return { nameOf, joined, titles: [...sizes.keys()] };
  });
  const most = Math.max(...ways.map(({ joined }) => joined));
  if (most > 0 && most >= LEAST_PAIRS_PER_STREAM * streams.length)
    return streams.map(ways.find(({ joined }) => joined >= LEAST_JOINED_SHARE * most)!.nameOf);
  // Otherwise a manifest in the folder above the segments' shows a title.
  const above = ({ name }: Stream): string => folderOf(folderOf(name));
  const isListed = (stream: Stream): boolean =>
    stream.titleName === undefined &&
    above(stream) !== '' &&
    logs.some((log) => log.listedFolders.has(above(stream)));
  return streams.map(streams.every(isListed) ? above : ways[0]!.nameOf);
}

/** The words of its name that its title's lacks. Titles that were packaged alike have the same. */
export function labelOf({ name, titleName = '' }: Stream): string {
  const words = wordsOf(name);
  for (const word of wordsOf(titleName)) {
    const at = words.indexOf(word);
    if (at >= 0) words.splice(at, 1);
  }
  return words.join(' ');
}

/** Audio that is not named so is a stream which viewers load by turns with a larger one. */
function findAudio(streams: Stream[], { requests, alternations }: Evidence): void {
  const byLabel = new Map<string, Stream[]>();
  for (const stream of streams) ensure(byLabel, labelOf(stream), () => []).push(stream);
  for (const alike of byLabel.values()) {
    const total = (counts: Map<Stream, number>): number =>
      sum(alike.map((each) => counts.get(each) ?? 0));
    if (total(alternations) < Math.max(2, LEAST_ALTERNATING_SHARE * total(requests))) continue;
    for (const stream of alike) stream.isAudio = true;
  }
}

/** In the order in which the logs first name them. It gives each stream its title. */
export function findTitles(streams: Stream[], logs: StreamLog[]): Title[] {
  const evidence: Evidence = { pairs: [], requests: new Map(), alternations: new Map() };
  for (const log of logs) if (log.viewers.toldBy !== 'nothing') gather(log, evidence);
  chooseNames(streams, evidence, logs).forEach((name, at) => (streams[at]!.titleName = name));
  if (!streams.some(({ isAudio }) => isAudio)) findAudio(streams, evidence);
  const byName = new Map<string, Title>();
  for (const stream of streams) {
    const name = stream.titleName!;
    const title = ensure(byName, name, () => ({ name, renditions: [], audio: [] }));
    (stream.isAudio ? title.audio : title.renditions).push(stream);
  }
  const titles = [...byName.values()];
  const silent = titles.filter(({ renditions }) => renditions.length === 0);
  // Where most have no picture it is radio. A few are only the sound of titles that the log cuts off.
  if (2 * silent.length > titles.length) {
    for (const title of silent) title.renditions = title.audio.splice(0);
    for (const stream of silent.flatMap(({ renditions }) => renditions)) stream.isAudio = false;
  }
  const played = titles.filter(({ renditions }) => renditions.length > 0);
  played.forEach(({ renditions, audio }, video) => {
    for (const stream of [...renditions, ...audio]) stream.video = video;
  });
  return played;
}
