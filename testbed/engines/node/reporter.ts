import { randomUUID } from 'node:crypto';
import { emptyExchangeTally } from '../../../services/runtime/exchange-record.js';
import type { NodeReport } from '../../../services/runtime/records.js';
import type { Directions, Endpoint, ProcessReport } from '../nats/harness-protocol.js';

const RECORDS_PER_MESSAGE = 2000;
const SHORTEST_GAP_MS = 500;
/** The dashboard's link loads span three seconds, and need two reports within them. */
const LONGEST_GAP_MS = 1500;
const NODES_PER_SHORTEST_GAP = 30;

/** A report costs a quiet node as much as its traffic does, so a large topology sends fewer. */
export function reportGapMs(nodeCount: number): number {
  return Math.min(LONGEST_GAP_MS, SHORTEST_GAP_MS * Math.ceil(nodeCount / NODES_PER_SHORTEST_GAP));
}

/** Hands a node's reports to the controller in order, and keeps each until it is confirmed. */
export class Reporter {
  private readonly instance = randomUUID();
  private readonly timingWarnings = new Set<string>();
  private sequence = 0;
  private queue = Promise.resolve();

  constructor(
    private readonly controller: Endpoint,
    private readonly redirect: (directions: Directions) => void,
  ) {}

  warnOfTiming(reason: string): void {
    this.timingWarnings.add(reason);
  }

  /** Resolves when the controller has this report, and all before it. */
  send(report: NodeReport, revision: number): Promise<void> {
    const { instance } = this;
    for (const part of split(report)) {
      const body: ProcessReport = {
        instance,
        sequence: this.sequence++,
        revision,
        report: part,
        timingWarnings: [...this.timingWarnings],
      };
      this.queue = this.queue.then(async () => {
        const directions = await this.controller.insist('report', body);
        if (directions) this.redirect(directions);
      });
    }
    return this.queue;
  }
}

/** Leading parts carry records only, and claim no progress in time. */
function split(report: NodeReport): NodeReport[] {
  const parts: NodeReport[] = [];
  while (report.records.length > RECORDS_PER_MESSAGE) {
    parts.push({
      ...report,
      records: report.records.splice(0, RECORDS_PER_MESSAGE),
      untilMs: -Infinity,
      exchanges: emptyExchangeTally(),
      counters: new Map(),
      links: new Map(),
      lateness: { buckets: [], max: 0 },
      excused: undefined,
      work: undefined,
      slippedMs: 0,
    });
  }
  return [...parts, report];
}
