import { addTo, ensure } from '../../model/collections.js';
import { Histogram } from '../../model/histogram.js';
import { withEarlierPlans, type PlanFigures } from '../../services/roles/cluster/journal.js';
import {
  addExchanges,
  emptyExchangeTally,
  type ExchangeRecord,
} from '../../services/runtime/exchange-record.js';
import { addLoad, emptyLoad, type Load } from '../../services/runtime/load.js';
import { addWork, type Work } from '../../services/runtime/own-work.js';
import {
  emptyLinkTally,
  type Figures,
  type LinkTally,
  type NodeReport,
} from '../../services/runtime/records.js';
import { HostMeasurements } from './host-findings.js';
import { Ledger } from './ledger.js';
import type { NodeIdentity } from './result.js';

/** One node's figures over all its lives. */
export class NodeMeasurements {
  readonly counters = new Map<string, number>();
  readonly exchanges = emptyExchangeTally();
  /** By step of the timeline. */
  readonly loads = new Map<number, Load>();
  status: Figures = {};
  isBusy = false;
  readonly identities: NodeIdentity[] = [];
  restarts = 0;
  untilMs = -Infinity;
  readonly lateness = new Histogram();
  readonly excused = new Histogram();
  readonly work: Work = new Map();
  slippedMs = 0;
  /** By the node at the far end. */
  readonly links = new Map<string, LinkTally>();
}

function addTally(total: LinkTally, part: LinkTally): void {
  total.sentBytes += part.sentBytes;
  total.lostBytes += part.lostBytes;
  total.droppedBytes += part.droppedBytes;
  total.droppedFrames += part.droppedFrames;
  total.frames += part.frames;
  total.retransmissions += part.retransmissions;
  total.connectionsOpened += part.connectionsOpened;
  total.lastMileDrops += part.lastMileDrops;
  total.queueMs += part.queueMs;
  total.maxQueueMs = Math.max(total.maxQueueMs, part.maxQueueMs);
  for (const [traffic, bytes] of part.bytesByTraffic) addTo(total.bytesByTraffic, traffic, bytes);
  for (const [step, bytes] of part.bytesByStep) addTo(total.bytesByStep, step, bytes);
}

/** A status replaces the one before, but for the list that tells of the node's past. */
function continued(earlier: Figures, status: Figures): Figures {
  if (!earlier.plans || !status.plans) return status;
  const plans = withEarlierPlans(status.plans as PlanFigures[], earlier.plans as PlanFigures[]);
  return { ...status, plans };
}

/** What an engine has measured so far. */
export class Measurements {
  readonly ledger = new Ledger();
  /** Events that put the run's timing in doubt, each worded with its node, cause and remedy. */
  readonly timingWarnings = new Set<string>();
  readonly hosts = new HostMeasurements();
  /** How much model time has been measured. */
  elapsedMs = 0;
  /** The same run without its faults, from an engine that can repeat a run exactly. */
  twin: Measurements | undefined;
  private readonly nodes = new Map<string, NodeMeasurements>();

  constructor(
    readonly logExchange: (node: string, record: ExchangeRecord) => void = () => undefined,
  ) {}

  node(name: string): NodeMeasurements {
    return ensure(this.nodes, name, () => new NodeMeasurements());
  }

  add(report: NodeReport): void {
    const node = this.node(report.node);
    node.status = continued(node.status, report.status);
    node.isBusy = report.isBusy === true;
    node.untilMs = report.untilMs;
    node.slippedMs += report.slippedMs;
    node.lateness.merge(report.lateness);
    if (report.excused) node.excused.merge(report.excused);
    if (report.work) addWork(node.work, report.work);
    for (const [counter, amount] of report.counters) addTo(node.counters, counter, amount);
    for (const [to, tally] of report.links) addTally(ensure(node.links, to, emptyLinkTally), tally);
    addExchanges(node.exchanges, report.exchanges);
    for (const [step, load] of report.loads) addLoad(ensure(node.loads, step, emptyLoad), load);
    for (const record of report.records) {
      if (record.kind === 'exchange') this.logExchange(report.node, record);
      else this.ledger.add(report.node, record);
    }
  }
}
