// The path of each of a community's viewers, as far as it can be known without a network.
import { PathCalibration } from '../../../model/abr/path-calibration.js';
import { PathEstimate } from '../../../model/abr/path-estimate.js';
import { BY_THROUGHPUT } from '../../../model/abr/rules.js';
import { Agenda } from '../../../model/agenda.js';
import { ensure } from '../../../model/collections.js';
import { Transmitter, traceLatencyMs } from '../../../model/links/transmitter.js';
import { sum } from '../../../model/statistics.js';
import { meanWatchedMs } from '../../../model/workload/audience.js';
import { capacityBytesPerMs, queueBytesOf } from '../../../topology/link-traces.js';
import { findLink, type LastMileSpec, type LinkSpec } from '../../../topology/scenario.js';
import { shareOfParent } from '../../../topology/upstreams.js';
import { lastMileOf } from '../../network/last-mile.js';
import type { CommunitySpec, World } from '../../world.js';

export interface ViewerPath {
  estimate: PathEstimate;
  /** Absent on `ideal`, where the estimate is exact. */
  calibration: PathCalibration | undefined;
}

/** Odd, so that they have a majority, and few, since each needs a calibration. */
const SAMPLED_VIEWERS = 9;

export function sampledSessions(): string[] {
  return Array.from({ length: SAMPLED_VIEWERS }, (_, viewer) => `sample ${viewer}`);
}

/** Calibrations take time, and are the same for the warm-up and for every community. */
const calibrationsOf = new WeakMap<World, Map<string, PathCalibration>>();

/** Last miles that vary are many, so those within a factor of two share a calibration. */
function toPowerOfTwo(value: number): number {
  return 2 ** Math.round(Math.log2(value));
}

/** Whether all viewers stay below what their path can carry. The others download without a break. */
function leavesPauses({ abr }: CommunitySpec['settings']): boolean {
  return !abr || typeof abr.rule === 'number' || BY_THROUGHPUT.includes(abr.rule);
}

export class ViewerPaths {
  private readonly link: LinkSpec;
  /** How many others watch at a time, by Little's law. */
  private readonly others: number;
  /** What they would take of the community's link, each as much as its last mile and the ladder allow. */
  private readonly wantedBytesPerMs: number;
  private readonly calibrations: Map<string, PathCalibration>;

  constructor(
    private readonly world: World,
    private readonly node: CommunitySpec,
  ) {
    const { scenario, catalog } = world;
    this.calibrations = ensure(calibrationsOf, world, () => new Map<string, PathCalibration>());
    const { audience, access } = node.settings;
    const { warmupRequests, requests = Infinity } = scenario.run;
    const viewers = audience.arrivalsPerMs * meanWatchedMs(audience, catalog);
    this.link = findLink(scenario.links, node.name, node.parent!)!;
    const all = Math.min(
      warmupRequests + requests - 1,
      audience.arrivalsPerMs * (world.arrivalsEndMs - world.startMs),
    );
    this.others = Math.min(viewers, all) * shareOfParent(node, node.parent!);
    const top = catalog.ladderKbps![0]! / 8;
    const rates = access?.map((own) => own.share * Math.min(top, capacityBytesPerMs(own, 'down')));
    this.wantedBytesPerMs = this.others * (rates ? sum(rates) : top);
  }

  /** If so, what each viewer gets depends on what the others choose, and is only guessed. */
  get isLinkFull(): boolean {
    return this.wantedBytesPerMs > capacityBytesPerMs(this.link, 'down');
  }

  /** Whether most viewers' renditions depend on their connection's earlier losses, which an estimate does not have. */
  get isErratic(): boolean {
    const { ladderKbps, segmentMs } = this.world.catalog;
    const sizes = ladderKbps!.map((kbps) => Math.ceil((kbps * segmentMs) / 8));
    const pauses = leavesPauses(this.node.settings);
    const erratic = sampledSessions().map((session) => {
      const { calibration } = this.of(session, new Agenda(0));
      if (!calibration) return false;
      return calibration.isErratic(sizes.at(-1)!) || (!pauses && calibration.slowsDown(sizes));
    });
    return sizes.length > 1 && erratic.filter(Boolean).length > SAMPLED_VIEWERS / 2;
  }

  of(session: string, agenda: Agenda): ViewerPath {
    const { link, others, world, node } = this;
    const lastMile = lastMileOf(world, node.name, session, agenda.nowMs);
    const own = lastMile?.settings as LastMileSpec | undefined;
    const linkBytesPerMs = capacityBytesPerMs(link, 'down');
    // What the others leave of the community's link, and a fair share when they fill it.
    const shareBytesPerMs = Math.max(
      linkBytesPerMs - this.wantedBytesPerMs,
      linkBytesPerMs / (others + 1),
    );
    const latencyMs = link.latencyMs + (own?.latencyMs ?? 0);
    const loss = 1 - (1 - link.loss) * (1 - (own?.loss ?? 0));
    const estimate = new PathEstimate({
      hop: new Transmitter(
        agenda,
        Math.min(shareBytesPerMs, own?.bytesPerMs ?? Infinity),
        lastMile?.down ?? { announcesAtOnce: true },
      ),
      latencyMs: (atMs) => latencyMs + traceLatencyMs(lastMile?.down, atMs),
      loss,
      tcp: link.tcp,
    });
    if (!link.tcp) return { estimate, calibration: undefined };
    const narrowest = own && capacityBytesPerMs(own, 'down') < shareBytesPerMs ? own : link;
    const rough = own?.traces ? toPowerOfTwo : (value: number) => value;
    const bytesPerMs = rough(Math.min(shareBytesPerMs, capacityBytesPerMs(narrowest, 'down')));
    const queueMs = queueBytesOf(narrowest) / capacityBytesPerMs(narrowest, 'down');
    const path = {
      ...{ bytesPerMs, loss, tcp: link.tcp },
      latencyMs: rough(latencyMs + traceLatencyMs(lastMile?.down, 0)),
      queueBytes: Math.round(bytesPerMs * queueMs),
    };
    const key = JSON.stringify(path);
    const create = (): PathCalibration => new PathCalibration(path, world.catalog.segmentMs);
    return { estimate, calibration: ensure(this.calibrations, key, create) };
  }
}
