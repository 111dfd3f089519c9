// What a scenario's traces are played as: sessions of titles with a ladder, or else plain viewings.
import type { CatalogData } from '../../../model/catalog.js';
import { Random } from '../../../model/random.js';
import { TraceCatalog } from '../../../model/trace/trace-catalog.js';
import type { ViewingList } from '../../../model/workload/listed-arrivals.js';
import { communitiesOf, isAdaptive, type CommunitySpec } from '../../../services/world.js';
import { valueAt } from '../../../topology/expectations.js';
import { formatCount, formatDuration } from '../../../topology/format.js';
import type { Draft } from '../../../topology/schema.js';
import type { ScenarioSource } from '../../../topology/source.js';
import type { Recognised } from '../../../topology/trace-field.js';
import { nodesReached } from '../../../topology/upstreams.js';
import { printable } from '../../system/table.js';
import { guessLengths } from '../sessions/lengths.js';
import { Streams, VideoLog } from '../sessions/video-log.js';
import { hasSizes } from './intake.js';
import type { Reading } from './readings.js';

/** The members of a group share one. */
export interface SharedReading extends Reading {
  members: CommunitySpec[];
}

export interface Played {
  data: CatalogData;
  warnings: string[];
  /** These two are by reading. The lists have the files' own times. */
  lists: ViewingList[];
  recognised: Recognised[];
}

const about = ({ summary }: Reading, note: string): string => printable(`${summary.file}: ${note}`);
const isGiven = ({ data }: ScenarioSource, key: string): boolean =>
  valueAt(data, ['catalog', key]) !== undefined;

function asViewings(readings: SharedReading[], draft: Draft, source: ScenarioSource): Played {
  const hasLengths = isGiven(source, 'length');
  const catalog = new TraceCatalog(draft.catalog, hasLengths ? draft.seed : undefined);
  for (const { trace } of readings) trace.enterInto(catalog, draft.catalog.segmentBytes);
  const sizeless = readings.filter(
    ({ trace, summary }) => !hasSizes(summary) && !trace.isSegmented,
  );
  const data = catalog.build();
  const lists = readings.map(({ trace }) => trace.viewings(catalog, data));
  const note =
    'It has no sizes, so every object counts as one byte. Set catalog.length to give them lengths.';
  const warnings = hasLengths ? [] : sizeless.map((reading) => about(reading, note));
  if (catalog.evenlyCut > 0) {
    warnings.push(
      `The byte ranges of ${formatCount(catalog.evenlyCut)} objects end in too many places, ` +
        'so each is rounded to whole blocks.',
    );
  }
  if (!isGiven(source, 'block') && readings.some(({ trace }) => trace.isSegmented)) {
    warnings.push(
      `Segments are taken to play for ${formatDuration(data.segmentMs)}. Set catalog.block if they do not.`,
    );
  }
  const recognised = readings.map(({ trace }, at) => ({
    segmented: trace.isSegmented,
    notSegments: trace.notSegments,
    titles: new Set(lists[at]!.videos).size,
    loggedViewings: lists[at]!.atMs.length,
  }));
  return { data: { ...data, hasDrawnLengths: sizeless.length > 0 }, lists, warnings, recognised };
}

function asSessions(
  streams: Streams,
  readings: SharedReading[],
  draft: Draft,
  source: ScenarioSource,
): Played {
  const log = new VideoLog(streams, isGiven(source, 'block') ? draft.catalog.segmentMs : undefined);
  const warnings = readings.flatMap((reading, at) => {
    const doubt = log.doubtOn(at);
    const [{ name, settings }] = reading.members as [CommunitySpec];
    if (doubt?.isGrave && (isAdaptive(settings) || settings.trace!.scale > 1)) {
      const message = `${doubt.text} As it is, it can only be replayed as logged: without player, abr or more scale.`;
      source.refuse([{ path: ['nodes', name, 'trace'], message }]);
    }
    return doubt ? about(reading, doubt.text) : [];
  });
  const isScaledUp = readings.some(({ members }) => members[0]!.settings.trace!.scale > 1);
  const data = log.catalog(
    isScaledUp
      ? guessLengths(log.seen, new Random(draft.seed, 'lengths'))
      : log.seen.map(({ segments }) => segments),
  );
  data.packaging!.audioKbps = draft.catalog.audioKbps ?? log.audioKbps;
  const lists = readings.map((_, at) => log.viewings(at));
  const { ladderKbps, audioKbps, segmentMs, segmentSource, bufferSegments } = log;
  const recognised = log.sessions.map(({ leftOut, all }, at) => ({
    ...{
      segmented: true,
      notSegments: leftOut,
      titles: new Set(lists[at]!.videos).size,
      loggedViewings: all.length,
    },
    sessions: {
      toldBy: streams.logs[at]!.viewers.toldBy,
      ladderKbps,
      audioKbps,
      segmentMs,
      segmentSource,
      bufferSegments,
    },
  }));
  return {
    data,
    lists,
    recognised,
    warnings: [...warnings, log.segmentNote('catalog.block') ?? []].flat(),
  };
}

/** Sessions, where a title has several streams or viewers are to choose among them. */
export function play(readings: SharedReading[], draft: Draft, source: ScenarioSource): Played {
  const members = readings.flatMap((reading) => reading.members);
  const choosing = members.find(({ settings }) => isAdaptive(settings));
  const fit = readings.filter(({ trace }) => trace.objectionToSessions === undefined);
  const streams = new Streams(fit.map(({ trace }) => trace));
  const unfit = readings.find((reading) => !fit.includes(reading));
  const plain = communitiesOf(draft)
    .flatMap((node) => nodesReached(draft, node))
    .find(({ role, traits }) => !traits.servesRenditions || role === 'transcoder');
  const objection = unfit
    ? `${unfit.summary.file} ${unfit.trace.objectionToSessions!}`
    : streams.objection;
  if (choosing && objection !== undefined) {
    const key = choosing.settings.player ? 'player' : 'abr';
    const message = printable(
      `This needs a log of a video's segments, and ${objection}. Leave this out to replay it as logged.`,
    );
    source.refuse([{ path: ['nodes', choosing.name, key], message }]);
  }
  if (!choosing && !streams.hasSeveralToATitle) return asViewings(readings, draft, source);
  const unserved = plain && `"${plain.name}" is a ${plain.role}, which serves no ladder`;
  const rival = isGiven(source, 'versions')
    ? 'catalog.versions takes the place of their ladder'
    : undefined;
  const reason = objection ?? (choosing ? undefined : (unserved ?? rival));
  if (reason === undefined) return asSessions(streams, readings, draft, source);
  const played = asViewings(readings, draft, source);
  const note = `The log's renditions and audio are not joined into sessions, so the count of viewers is not to be trusted: ${reason}.`;
  return { ...played, warnings: [printable(note), ...played.warnings] };
}
