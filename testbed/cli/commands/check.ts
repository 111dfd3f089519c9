import type { Command } from 'commander';
import { Catalog } from '../../../model/catalog.js';
import { seriesBytes } from '../../../model/object-name.js';
import { hasAudio } from '../../../model/packaging.js';
import { sum } from '../../../model/statistics.js';
import { latestEndMs, communitiesOf, type World } from '../../../services/world.js';
import { byKind } from '../../../topology/access.js';
import { describeTarget, scheduleFaults } from '../../../topology/fault-schedule.js';
import {
  formatBandwidth,
  formatBytes,
  formatCount,
  formatDuration,
  formatShare,
} from '../../../topology/format.js';
import { capacityBytesPerMs } from '../../../topology/link-traces.js';
import { specOf } from '../../../topology/roles/index.js';
import type { LinkSpec, NodeSpec, Scenario } from '../../../topology/scenario.js';
import { describeServer } from '../../../topology/servers.js';
import { describeTransport } from '../../../topology/transport.js';
import { expectedRequests } from '../../engines/experiment.js';
import { printable, table } from '../../system/table.js';
import { adviceOn } from '../advice.js';
import {
  describeLadder,
  describeLinkTraces,
  describeLogs,
  describeMedia,
} from '../describe-files.js';
import { busiestAudience, describeLoad } from '../describe-load.js';
import { experimentFrom, takingExperiment, type ExperimentOptions } from '../scenario-options.js';

const MAX_FAULTS_SHOWN = 20;

function describeParents({ parent, route }: NodeSpec): string {
  if (!route) return parent === undefined ? '' : `under ${parent}`;
  const { kind, members, pathways } = route;
  if (pathways)
    return pathways.map(({ name, share }) => `${formatShare(share)} ${name}`).join(', ');
  return `${kind} over ${members.length > 2 ? `${parent!} … ${members.at(-1)!}` : members.join(', ')}`;
}

function describeLink(link: LinkSpec): string[] {
  const { between, latencyMs, jitterMs, loss, traces } = link;
  const delay = formatDuration(latencyMs) + (jitterMs > 0 ? ` ± ${formatDuration(jitterMs)}` : '');
  return [
    between.join(' – '),
    delay,
    formatBandwidth(capacityBytesPerMs(link, 'down')) + (traces?.down ? ' on average' : ''),
    describeTransport(link.tcp),
    loss > 0 ? `${formatShare(loss)} lost` : '',
  ];
}

/** Those that have a name, since the scenario does not spell a profile's figures out. */
function describeLastMiles(scenario: Scenario): string[][] {
  return communitiesOf(scenario).flatMap(({ name, settings }) =>
    byKind(settings.access).flatMap(([kind, lastMiles]) => {
      const { latencyMs, bytesPerMs, traces } = lastMiles[0]!;
      const share = formatShare(sum(lastMiles.map((lastMile) => lastMile.share)));
      const rate = traces?.down ? 'by trace' : formatBandwidth(bytesPerMs);
      return kind === undefined ? [] : [[name, kind, share, formatDuration(latencyMs), rate]];
    }),
  );
}

function describeFaults(world: World): string[][] {
  const { scenario, arrivalsEndMs } = world;
  return scheduleFaults(scenario.faults, scenario.seed, arrivalsEndMs, latestEndMs(world))
    .slice(0, MAX_FAULTS_SHOWN)
    .map(({ effect, atMs, endMs }) => [
      `${effect.kind} ${describeTarget(effect)}`,
      `at ${formatDuration(atMs)}`,
      endMs === Infinity ? 'to the end' : endMs > atMs ? `for ${formatDuration(endMs - atMs)}` : '',
      atMs > arrivalsEndMs ? 'if the run still lasts' : '',
    ]);
}

/** With all that a cache could be asked for, so renditions that viewers choose among count too. */
function describeSize(world: World): string {
  const catalog = new Catalog(world.catalog);
  const videos = world.catalog.firstMediaVideo ?? catalog.videos;
  const renditions = world.catalog.ladderKbps?.length ?? 1;
  let bytes = 0;
  for (let video = 0; video < videos; video++) {
    const segments = catalog.segments(video);
    for (let rendition = 0; rendition < renditions; rendition++)
      bytes += catalog.rangeBytes(video, 0, segments, rendition);
    if (hasAudio(catalog))
      bytes += seriesBytes(catalog, { video, rendition: 0, track: 'audio' }, 0, segments);
  }
  return `${formatCount(videos)} videos, ${formatBytes(bytes)}${renditions > 1 ? ` in all ${renditions} renditions` : ''}`;
}

function describeWorld(world: World): string {
  const { name, seed, nodes, links, run } = world.scenario;
  const { segmentMs, prefixSegments } = world.catalog;
  const isSized = !run.isWarmupAuto || run.warmupRequests > 0;
  const section = (title: string, rows: string[][]): string[] =>
    rows.length === 0 ? [] : [`${title}\n${table(rows, Infinity).replace(/^/gm, '  ')}`];
  return [
    `${printable(name)} is valid (seed ${seed}).`,
    `Catalogue: ${describeSize(world)}, ` +
      `in blocks of ${formatDuration(segmentMs)}, with a prefix of ${prefixSegments}.\n` +
      `Run: ${isSized ? `${formatCount(run.warmupRequests)} requests of warm-up` : 'a warm-up until the caches have settled'}, then about ` +
      `${formatCount(expectedRequests(world))} in ${formatDuration(world.arrivalsEndMs)}, ` +
      `with a ${run.payload} payload at speed ${run.speed}.\n` +
      `Audience: up to about ${formatCount(busiestAudience(world))} watching at once.`,
    ...section('Ladder', describeLadder(world)),
    ...section('Request traces', describeLogs(world.scenario)),
    ...section(
      'Nodes',
      nodes.map((node) => [
        node.name,
        node.role,
        describeParents(node),
        [specOf(node).describe(node.settings), ...describeServer(node)].join(', '),
      ]),
    ),
    ...section('Links', links.map(describeLink)),
    ...section('Link traces', describeLinkTraces(world.scenario)),
    ...section('Last miles', describeLastMiles(world.scenario)),
    ...section('Load', describeLoad(world)),
    ...section('Real video', describeMedia(world.scenario)),
    ...section('Faults', describeFaults(world)),
  ].join('\n\n');
}

export function register(program: Command): void {
  takingExperiment(program.command('check'))
    .description('validate a scenario, and describe what would run')
    .action(async (scenario: string, options: ExperimentOptions) => {
      const experiment = await experimentFrom(scenario, options);
      console.log([describeWorld(experiment.world), ...adviceOn(experiment)].join('\n\n'));
    });
}
