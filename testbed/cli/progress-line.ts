import { formatCount } from '../../topology/format.js';
import type { HeldRun } from '../control/held/registry.js';
import type { Progress } from '../engines/engine.js';

const TERMINAL_EVERY_MS = 100;
const LOG_EVERY_MS = 5000;
const CLEAR_LINE = '\r\u001b[K';

function gatewayLines(urls: Record<string, string>): string[] {
  return Object.entries(urls).map(([name, url]) => `Gateway ${name} is at ${url}`);
}

/** Where a topology that is up can be reached. */
export function addressLines({ gatewayUrls = {}, dashboardUrl }: HeldRun): string[] {
  const dashboard = dashboardUrl === undefined ? [] : [`Dashboard: ${dashboardUrl}`];
  return [...gatewayLines(gatewayUrls), ...dashboard];
}

/** Progress on standard error: one line that changes on a terminal, an occasional line in a log. */
export class ProgressLine {
  private shownAtMs = -Infinity;
  private topic = '';

  /** A new `topic` is shown at once. */
  show(text: string, topic = ''): void {
    const { isTTY } = process.stderr;
    const isDue = performance.now() - this.shownAtMs >= (isTTY ? TERMINAL_EVERY_MS : LOG_EVERY_MS);
    if (!isDue && topic === this.topic) return;
    this.shownAtMs = performance.now();
    this.topic = topic;
    process.stderr.write(isTTY ? CLEAR_LINE + text : `${text}\n`);
  }

  showRun({ phase, share, requests }: Progress): void {
    const count = requests > 0 ? `, ${formatCount(requests)} requests` : '';
    this.show(`${phase}: ${Math.floor(100 * share)}%${count}`, phase);
  }

  showGateways(urls: Record<string, string>): void {
    this.clear();
    for (const line of gatewayLines(urls)) console.error(line);
  }

  clear(): void {
    if (process.stderr.isTTY) process.stderr.write(CLEAR_LINE);
  }
}
