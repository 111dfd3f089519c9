import { Agenda } from '../../../model/agenda.js';
import { IndexedHeap } from '../../../model/indexed-heap.js';
import type { Roles } from '../../../services/roles/role.js';
import type { Message } from '../../../services/runtime/message.js';
import { NodeHost } from '../../../services/runtime/node-host.js';
import type { Beginning, Ports } from '../../../services/runtime/node-runtime.js';
import type { NodeReport } from '../../../services/runtime/records.js';
import type { World } from '../../../services/world.js';
import { clearAt, strikes, type FaultWindow } from '../../../topology/fault-schedule.js';
import { BROKER } from '../../../topology/scenario.js';
import { evaluate } from '../../inputs/own-policy/evaluate.js';
import type { Measurements } from '../../results/measurements.js';

/** A message on its way, as seen from outside both nodes. */
export interface Transmission {
  from: string;
  to: string;
  sentMs: number;
  dueMs: number;
  message: Message;
}

export interface SimulationSetup {
  world: World;
  roles: Roles;
  faults: FaultWindow[];
  snapshots: Map<string, unknown>;
  measurements: Measurements;
  log?(node: string, ...entry: Parameters<Ports['log']>): void;
  /** Sees every message that leaves a node, whether or not anyone is there to receive it. */
  tap?(transmission: Transmission): void;
}

interface Slot {
  name: string;
  index: number;
  /** Absent while the node is dead. */
  host: NodeHost | undefined;
  wakeMs: number;
}

/** All nodes in one process, on a virtual clock that jumps from one event to the next. */
export class Simulation {
  nowMs = 0;
  private readonly slots: Slot[];
  private readonly slotByName: Map<string, Slot>;
  /** The slots by their next events. Of equal times the first node's comes first. */
  private readonly turns = new IndexedHeap();
  /** Kills and restarts, which happen to a node and not within it. */
  private readonly lifecycle = new Agenda();
  /** The nodes that are still taking over their snapshots. */
  private readonly unprepared: Slot[];
  private readonly brokerKills: FaultWindow[];

  constructor(private readonly setup: SimulationSetup) {
    const { world, faults, snapshots } = setup;
    this.brokerKills = faults.filter((fault) => strikes(fault, 'kill', BROKER));
    this.slots = world.scenario.nodes.map(({ name }, index) => ({
      name,
      index,
      host: undefined,
      wakeMs: NaN,
    }));
    this.slotByName = new Map(this.slots.map((slot) => [slot.name, slot]));
    this.unprepared = this.slots.toReversed();
    const { rampUpMs = 0, speed } = world.scenario.run;
    for (const slot of this.slots) {
      this.start(slot, { snapshot: snapshots.get(slot.name), rampUpMs: rampUpMs * speed });
      const kills = faults.filter((fault) => strikes(fault, 'kill', slot.name));
      for (const { atMs } of kills)
        this.lifecycle.at(atMs, () => this.kill(slot, clearAt(kills, atMs)));
    }
  }

  /** Runs the next event if it is due by `limitMs`. Otherwise moves the clock there. */
  step(limitMs: number): boolean {
    if (this.unprepared.length > 0) return this.prepareNext();
    const next = this.slots[this.turns.peek()!]!;
    const lifecycleMs = this.lifecycle.nextDueMs();
    const eventMs = Math.min(lifecycleMs, next.wakeMs);
    this.nowMs = Math.min(limitMs, eventMs);
    if (eventMs > limitMs) return false;
    if (lifecycleMs === eventMs) {
      this.lifecycle.runNext();
    } else {
      next.host!.runNext();
      this.requeue(next);
    }
    return true;
  }

  /** Hands a message to a node, as the broker would. */
  deliver(from: string, to: string, dueMs: number, message: unknown): void {
    const slot = this.slotByName.get(to);
    if (!slot?.host || clearAt(this.brokerKills, this.nowMs) > this.nowMs) return;
    slot.host.accept(from, dueMs, message);
    if (dueMs < slot.wakeMs) this.requeue(slot);
  }

  takeReports(isLast = false): NodeReport[] {
    return this.slots.flatMap(({ host }) => host?.takeReport(isLast) ?? []);
  }

  collectReports(isLast = false): void {
    const { measurements } = this.setup;
    for (const report of this.takeReports(isLast)) measurements.add(report);
    measurements.elapsedMs = Math.max(0, this.nowMs);
  }

  private requeue(slot: Slot): void {
    const wakeMs = slot.host?.nextWakeMs() ?? Infinity;
    if (wakeMs !== slot.wakeMs) this.turns.set(slot.index, (slot.wakeMs = wakeMs), slot.index);
  }

  /** A step like any other, since it can take minutes in all. */
  private prepareNext(): true {
    const slot = this.unprepared.at(-1)!;
    if (!slot.host!.prepareNext()) this.unprepared.pop();
    this.requeue(slot);
    return true;
  }

  private start(slot: Slot, beginning: Beginning): void {
    const { setup } = this;
    const { world, faults, roles } = setup;
    const { name } = slot;
    slot.host = new NodeHost({ name, world, faults, ...beginning }, roles, {
      observedMs: () => this.nowMs,
      evaluate,
      knowsAllFaults: true,
      log: (...entry) => setup.log?.(name, ...entry),
      transmit: (to, dueMs, message) => {
        setup.tap?.({ from: name, to, sentMs: this.nowMs, dueMs, message });
        this.deliver(name, to, dueMs, message);
      },
    });
    this.requeue(slot);
  }

  private kill(slot: Slot, restartMs: number): void {
    if (!slot.host) return;
    const { measurements } = this.setup;
    const restart = { downSinceMs: this.nowMs, atMs: restartMs };
    measurements.add(slot.host.takeReport(true));
    measurements.ledger.abandon(slot.name, this.nowMs);
    slot.host = undefined;
    this.requeue(slot);
    this.lifecycle.at(restartMs, () => {
      measurements.node(slot.name).restarts++;
      this.start(slot, { restart });
    });
  }
}
