// What `streambed check` says of a scenario's files: link traces, logs and real video.
import { dirname } from 'node:path';
import {
  isRateTrace,
  meanBytesPerMs,
  periodMsOf,
  worstPassageMs,
} from '../../model/links/link-trace.js';
import { meanRoundTripMs } from '../../model/links/rate-trace.js';
import { sum } from '../../model/statistics.js';
import { communitiesOf, type World } from '../../services/world.js';
import { byKind } from '../../topology/access.js';
import {
  formatBandwidth,
  formatBytes,
  formatCount,
  formatDuration,
  formatShare,
  toMbps,
} from '../../topology/format.js';
import { directionFrom } from '../../topology/link-traces.js';
import {
  DIRECTIONS,
  type Direction,
  type LinkSettings,
  type Scenario,
} from '../../topology/scenario.js';
import { isManifest } from '../inputs/media/folder.js';
import { printable } from '../system/table.js';

const MAX_MANIFESTS_SHOWN = 10;
const MAX_FORMATS_SHOWN = 3;

/** One value, or the least and the most where they read differently. */
function span(values: number[], format: (value: number) => string): string {
  return [...new Set([Math.min(...values), Math.max(...values)].map(format))].join(' to ');
}

/** `links` are one link, or the last miles that a folder gave. */
function describeTraces(place: string, links: LinkSettings[], direction: Direction): string[][] {
  const settings = links.flatMap((link) => link.traces?.[direction] ?? []);
  const traces = settings.flatMap(({ trace }) => trace ?? []);
  if (traces.length === 0 || settings[0]!.isBuiltIn) return [];
  const { bytesPerMs, traceScale = 1, traceStartMs } = links[0]!;
  const rates = traces.map((trace) => meanBytesPerMs(trace) * traceScale);
  const mbps = (rate: number): string => String(Number(toMbps(rate).toPrecision(4)));
  const ceiling = Math.max(...rates) > bytesPerMs ? `, held to ${formatBandwidth(bytesPerMs)}` : '';
  const roundTripsMs = traces.filter(isRateTrace).map(meanRoundTripMs).filter(Boolean);
  const paths = [...new Set(settings.map(({ path }) => path))];
  const formats = [...new Set(settings.map(({ format }) => format))].slice(0, MAX_FORMATS_SHOWN);
  const columns = [
    ...new Set(settings.flatMap(({ column }) => (column ? `"${column}"` : []))),
  ].slice(0, MAX_FORMATS_SHOWN);
  const reading = [
    ...(columns.length > 0 ? [printable(`column ${columns.join(' or ')}`)] : []),
    `read as ${formats.join(', or as ')}`,
    ...(traceScale === 1 ? [] : [`scaled to ${formatShare(traceScale)}`]),
    ...(traceStartMs === undefined ? [] : [`from ${formatDuration(traceStartMs)}`]),
    ...(roundTripsMs.length > 0
      ? [`adds ${span(roundTripsMs, formatDuration)} to a round trip`]
      : []),
  ];
  const gapsMs = traces.map((trace) => Math.round(worstPassageMs(trace, 1e-3)));
  return [
    [
      place,
      `mean ${span(rates, mbps)} Mbps${ceiling}`,
      `repeats after ${span(traces.map(periodMsOf), formatDuration)}`,
      `longest gap ${formatDuration(Math.max(...gapsMs))}`,
      reading.join(', '),
      printable(paths.length > 1 ? `${paths.length} traces in ${dirname(paths[0]!)}` : paths[0]!),
    ],
  ];
}

export function describeLinkTraces(scenario: Scenario): string[][] {
  return [
    ...scenario.links.flatMap((link) =>
      [link.between, link.between.toReversed()].flatMap((ends) =>
        describeTraces(ends.join(' → '), [link], directionFrom(scenario, link, ends[0]!)),
      ),
    ),
    ...communitiesOf(scenario).flatMap(({ name, settings }) =>
      byKind(settings.access).flatMap(([kind = 'access', links]) =>
        DIRECTIONS.flatMap((way) => describeTraces(`${name} ${kind} ${way}`, links, way)),
      ),
    ),
  ];
}

const rate = (kbps: number): string => formatBandwidth(kbps / 8);

/** One that a file gave, since the scenario does not spell it out. */
export function describeLadder({ catalog }: World): string[][] {
  const { ladderKbps, listedSizes, packaging } = catalog;
  if (!ladderKbps || !listedSizes) return [];
  const audio = packaging?.audioKbps ? `, and audio of ${rate(packaging.audioKbps)}` : '';
  return [[ladderKbps.toReversed().map(rate).join(', ') + audio]];
}

const SEGMENT_SOURCES = {
  given: 'as catalog.block says',
  stated: 'as the log states',
  pace: 'by the pace of requests',
  names: "by the rates in the renditions' names",
  assumed: 'by assumption',
};

export function describeLogs(scenario: Scenario): string[][] {
  const rows = communitiesOf(scenario).flatMap((node) => {
    const { trace, player, abr } = node.settings;
    if (!trace?.summary) return [];
    const { titles, loggedViewings, segmented, sessions } = trace.summary;
    const counts = `${formatCount(loggedViewings)} ${segmented ? 'sessions' : 'viewings'} of ${formatCount(titles)} ${segmented ? 'titles' : 'objects'}`;
    const facts = sessions
      ? [
          `${counts}, told apart by ${sessions.toldBy === 'nothing' ? 'the order of segments' : sessions.toldBy}`,
          `segments of ${formatDuration(sessions.segmentMs)} ${SEGMENT_SOURCES[sessions.segmentSource]}`,
          (player ?? abr) ? 'played anew' : 'replayed as logged',
        ]
      : [counts, segmented ? 'each in one rendition' : 'not of segments', ''];
    return [[node.group ?? node.name, ...facts]];
  });
  // A group's members have one row.
  return [...new Map(rows.map((row) => [row.join(), row])).values()];
}

export function describeMedia({ media }: Scenario): string[][] {
  if (!media) return [];
  const { folder, files } = media;
  const size = formatBytes(sum(files.map((file) => file.bytes)));
  const manifests = files.filter(isManifest).map(({ path }) => `/${path}`);
  const more = manifests.length - MAX_MANIFESTS_SHOWN;
  return [
    `${formatCount(files.length)} files, ${size}, in ${folder}`,
    ...manifests.slice(0, MAX_MANIFESTS_SHOWN),
    ...(more > 0 ? [`… and ${formatCount(more)} more manifests`] : []),
  ].map((line) => [printable(line)]);
}
