// What `streambed check` says of a scenario's link traces and real video.
import { meanBytesPerMs, periodMsOf, worstPassageMs } from '../../model/links/link-trace.js';
import { sum } from '../../model/statistics.js';
import { communitiesOf } from '../../services/world.js';
import {
  formatBandwidth,
  formatBytes,
  formatCount,
  formatDuration,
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

function describeTrace(
  place: string,
  line: LinkSettings | undefined,
  direction: Direction,
): string[][] {
  const { path, timesMs } = line?.traces?.[direction] ?? {};
  if (!line || path === undefined || !timesMs) return [];
  const rate = meanBytesPerMs(timesMs);
  const ceiling = rate > line.bytesPerMs ? `, held to ${formatBandwidth(line.bytesPerMs)}` : '';
  return [
    [
      place,
      `mean ${Number(toMbps(rate).toPrecision(4))} Mbps${ceiling}`,
      `repeats after ${formatDuration(periodMsOf(timesMs))}`,
      `longest gap ${formatDuration(worstPassageMs(timesMs, 1))}`,
      printable(path),
    ],
  ];
}

export function describeLinkTraces(scenario: Scenario): string[][] {
  return [
    ...scenario.links.flatMap((link) =>
      [link.between, link.between.toReversed()].flatMap((ends) =>
        describeTrace(ends.join(' → '), link, directionFrom(scenario, link, ends[0]!)),
      ),
    ),
    ...communitiesOf(scenario).flatMap(({ name, settings }) =>
      DIRECTIONS.flatMap((direction) =>
        describeTrace(`${name} access ${direction}`, settings.access, direction),
      ),
    ),
  ];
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
