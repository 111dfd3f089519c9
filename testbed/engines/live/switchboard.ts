import type { Beginning, NodeSetup } from '../../../services/runtime/node-runtime.js';
import type { NodeReport } from '../../../services/runtime/records.js';
import type { Job } from '../engine.js';
import type { HostWatch } from '../hosts/host-watch.js';
import type { Bus } from '../nats/bus.js';
import { machineMs, type ModelClock } from '../nats/clock.js';
import {
  Endpoint,
  chunkOf,
  pack,
  type Chunk,
  type Directions,
  type Halt,
  type ProcessReport,
  type Schedule,
} from '../nats/harness-protocol.js';
import { Overload } from './overload.js';

/** The controller's side of the harness protocol: it equips the nodes and takes their reports. */
export class Switchboard {
  /** By node, for those whose present process is ready: when it was last heard from. */
  readonly heardAtMs = new Map<string, number>();
  /** By node, for those that prime a real cache: how far they are, and when they said so. */
  readonly priming = new Map<string, { share: number; atMs: number }>();
  private readonly setups = new Map<string, Beginning>();
  private readonly packedSetups = new Map<string, Uint8Array>();
  private readonly nextSequences = new Map<string, number>();
  private packedSchedule: { revision: number; bytes: Uint8Array } | undefined;
  private announcedRevision = 0;
  private readonly overload = new Overload();

  constructor(
    private readonly bus: Bus,
    private readonly job: Job,
    private readonly clock: ModelClock,
    private readonly hosts: HostWatch,
  ) {}

  /** Begins to answer, once all nodes are equipped. Until then they keep calling. */
  open(): void {
    const own = new Endpoint(this.bus);
    own.answer('setup', ({ node, offset }) => chunkOf(this.packedSetupOf(node), offset));
    own.answer('schedule', ({ offset }) => this.scheduleChunk(offset));
    own.answer('directions', () => this.directions());
    own.answer('priming', ({ node, share }) => {
      this.priming.set(node, { share, atMs: machineMs() });
      return null;
    });
    own.answer('ready', ({ node }) => {
      this.packedSetups.delete(node);
      this.heardAtMs.set(node, machineMs());
      return this.directions();
    });
    own.answer('report', (body) => this.takeReport(body));
  }

  /** Sets what the node's next process will start from. */
  equip(node: string, setup: Beginning): void {
    this.setups.set(node, setup);
    this.packedSetups.delete(node);
    this.heardAtMs.delete(node);
  }

  /** Tells the nodes of a change. One that misses it is told with the answer to its next report. */
  announce(): void {
    const directions = this.directions();
    if (directions.revision === this.announcedRevision) return;
    this.announcedRevision = directions.revision;
    for (const node of this.heardAtMs.keys()) {
      new Endpoint(this.bus, node).call('direct', directions).catch(() => undefined);
    }
  }

  /** Asks for a report now, and says whether it came in time. */
  async collect(node: string, before: Halt, timeoutMs: number): Promise<boolean> {
    try {
      await new Endpoint(this.bus, node).call('collect', { before }, timeoutMs);
      return true;
    } catch {
      return false;
    }
  }

  private directions(): Directions {
    const { faults, world } = this.job;
    const { epochMs } = this.clock;
    const revision =
      faults.revision +
      this.hosts.revision +
      this.overload.revision +
      (epochMs === Infinity ? 0 : 1);
    return {
      revision,
      epochMs,
      clockOffsetsMs: this.hosts.offsetsMs(),
      arrivalsEndMs: world.arrivalsEndMs,
      scheduleRevision: faults.revision,
      isOverloaded: this.overload.isOn,
    };
  }

  private scheduleChunk(offset: number): Chunk {
    const { revision, windows: faults } = this.job.faults;
    if (this.packedSchedule?.revision !== revision) {
      this.packedSchedule = { revision, bytes: pack({ revision, faults } satisfies Schedule) };
    }
    return chunkOf(this.packedSchedule.bytes, offset, revision);
  }

  private packedSetupOf(name: string): Uint8Array {
    const setup: NodeSetup = { name, world: this.job.world, faults: [], ...this.setups.get(name) };
    const packed = this.packedSetups.get(name) ?? pack(setup);
    this.packedSetups.set(name, packed);
    return packed;
  }

  /** Nodes that have been told of an overload no longer follow the model, so no such run is valid. */
  private watchLoad(report: NodeReport): void {
    const { overload, job, clock } = this;
    overload.note(report, machineMs());
    if (!overload.isOn || clock.nowMs() < 0) return;
    job.measurements.timingWarnings.add('Nodes were too far behind to retry or fail over.');
  }

  private takeReport({
    instance,
    sequence,
    revision,
    report,
    timingWarnings,
  }: ProcessReport): Directions | null {
    const { measurements } = this.job;
    if (sequence >= (this.nextSequences.get(instance) ?? 0)) {
      this.nextSequences.set(instance, sequence + 1);
      measurements.add(report);
      for (const warning of timingWarnings) measurements.timingWarnings.add(warning);
      this.watchLoad(report);
    }
    if (this.heardAtMs.has(report.node)) this.heardAtMs.set(report.node, machineMs());
    const directions = this.directions();
    return revision < directions.revision ? directions : null;
  }
}
