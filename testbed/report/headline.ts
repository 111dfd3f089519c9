// What a report opens with: whether to trust the run, and the few figures that matter.
import { sum } from '../../model/statistics.js';
import {
  formatDuration,
  formatBandwidth,
  formatBytes,
  formatCount,
  formatShare,
} from '../../topology/format.js';
import {
  boundsAt,
  entryAt,
  formatIn,
  formatKbps,
  furtherFigures,
  hasAdaptiveViewers,
  lossesOf,
  measuredText,
} from '../results/figures.js';
import type { Result } from '../results/result.js';
import { markup, type Markup } from './charts/markup.js';
import { formatNumber } from './charts/style.js';
import { shown } from './wording.js';

const MAX_REASONS = 20;

export interface Verdict {
  tone: 'good' | 'warn' | 'bad';
  word: string;
  detail: string;
}

function timingDetail({ engine, fidelity: { latenessMs, excusedShare } }: Result): string {
  if (engine === 'replay') return 'Cache decisions only: replay has no network, and so no delays.';
  if (engine === 'sim') return 'On the virtual clock every message came exactly when it was due.';
  const p99 = shown(latenessMs?.p99, formatDuration);
  const excused = excusedShare
    ? ` That leaves out ${excusedShare < 0.001 ? 'under 0.1%' : formatShare(excusedShare)} that were late near a kill or a pause.`
    : '';
  return `The emulation kept time: 99% of messages came within ${p99} of when they were due.${excused}`;
}

/** In the order of the exit status. */
export function verdictOf(result: Result): Verdict {
  const covered = `The figures cover only the first ${formatDuration(result.measuredMs)}.`;
  if (result.error !== null)
    return { tone: 'bad', word: 'Broke', detail: `${result.error} ${covered}` };
  if (result.partial) {
    return { tone: 'warn', word: 'Partial', detail: `The run was interrupted. ${covered}` };
  }
  if (result.fidelity.verdict === 'invalid') {
    const detail = 'The emulation did not keep time, so do not trust the delays below.';
    return { tone: 'bad', word: 'Invalid', detail };
  }
  if (result.expect.some(({ passed }) => !passed)) {
    return { tone: 'bad', word: 'Expectation not met', detail: timingDetail(result) };
  }
  const losses = lossesOf(result.totals);
  const detail = `${timingDetail(result)} This verdict is about timing, not about service. ${losses ?? ''}`;
  return { tone: losses === undefined ? 'good' : 'warn', word: 'Valid', detail: detail.trim() };
}

function expectationItem(outcome: Result['expect'][number]): Markup {
  const { condition, passed } = outcome;
  return markup`<li class="${passed ? 'good' : 'bad'}"><b>${passed ? 'Met' : 'Not met'}</b>
    <code>${condition}</code> (${measuredText(outcome)})</li>`;
}

export function verdictBanner(
  { tone, word, detail }: Verdict,
  { fidelity, expect, caveats = [] }: Pick<Result, 'fidelity' | 'expect' | 'caveats'>,
): Markup {
  const items = [
    ...fidelity.reasons
      .slice(0, MAX_REASONS)
      .map((reason) => markup`<li class="bad"><b>Timing</b> ${reason}</li>`),
    ...expect.map(expectationItem),
    ...caveats.map((caveat) => markup`<li class="warn"><b>Note</b> ${caveat}</li>`),
  ];
  return markup`<div class="verdict ${tone}">
    <p><strong>${word}</strong> ${detail}</p>${items.length > 0 && markup`<ul>${items}</ul>`}
    </div>`;
}

/** `figure` is its place among the totals, if it has an interval. */
type Tile = [label: string, value: string, note: string, figure?: string];

function intervalOf(result: Result, figure: string): string | undefined {
  const path = `totals.${figure}`;
  const { low = null, high = null } = boundsAt(result, path) ?? {};
  if (low === null || high === null) return undefined;
  const format = formatIn(entryAt(path)!);
  return `95%: ${format(low)} to ${format(high)}`;
}

function tilesOf({ totals, delayedAfterMs, measuredMs, timeline }: Result): Tile[] {
  const { startupMs, originBytes } = totals;
  const whole = shown(totals.requestHitRatio, formatShare);
  const cacheTiles: Tile[] = [
    [
      'Prefix misses',
      shown(totals.prefixMissRatio, formatShare),
      'started from the origin',
      'prefixMissRatio',
    ],
    [
      'Byte hit ratio',
      shown(totals.byteHitRatio, formatShare),
      `${whole} held whole`,
      'byteHitRatio',
    ],
  ];
  if (!startupMs) {
    return [
      ['Requests', formatCount(totals.requests), 'measured'],
      ...cacheTiles,
      ['Evictions', formatCount(totals.segmentReplacements), 'segments replaced'],
    ];
  }
  const waiting = sum((timeline ?? []).map((step) => step.waiting ?? 0));
  const meanRate = (bytes: number): string => formatBandwidth(bytes / (measuredMs || 1));
  return [
    [
      'Median start-up',
      shown(startupMs.p50, formatDuration),
      `p95 ${shown(startupMs.p95, formatDuration)}` +
        (totals.failed > 0 ? `, without ${formatCount(totals.failed)} who never started` : '') +
        (waiting > 0 ? `, ${formatCount(waiting)} still waiting` : ''),
      'startupMs.p50',
    ],
    [
      'Delayed starts',
      shown(totals.delayedStartRatio, formatShare),
      `over ${formatDuration(delayedAfterMs)}, or failed`,
      'delayedStartRatio',
    ],
    ...cacheTiles,
    [
      'From the origin',
      shown(originBytes, formatBytes),
      `mean ${shown(originBytes, meanRate)}, offload ${shown(totals.originOffload, formatShare)}`,
    ],
    [
      'Stalls',
      shown(totals.stalls, formatCount),
      `${shown(totals.stallMs, formatDuration)} in all`,
    ],
    [
      'Abandoned',
      shown(totals.abandoned, formatCount),
      `and ${formatCount(totals.failed)} failed starts`,
    ],
  ];
}

function qualityTiles(result: Result): Tile[] {
  if (!hasAdaptiveViewers(result)) return [];
  const { meanBitrateKbps, switches, rebufferRatio, qoe } = result.totals;
  return [
    [
      'Mean bit rate',
      shown(meanBitrateKbps, formatKbps),
      `${shown(switches, formatCount)} switches`,
      'meanBitrateKbps',
    ],
    [
      'Rebuffering',
      shown(rebufferRatio, formatShare),
      `QoE ${shown(qoe, formatNumber)}`,
      'rebufferRatio',
    ],
  ];
}

function furtherTiles(result: Result): Tile[] {
  return furtherFigures(result).map(({ label, value, p95 }) => [
    label,
    value,
    p95 ? `p95 ${p95}` : '',
  ]);
}

export function keyFigures(result: Result): Markup {
  const tiles = [...tilesOf(result), ...qualityTiles(result), ...furtherTiles(result)].map(
    ([label, value, note, figure]) => {
      const interval = figure && intervalOf(result, figure);
      return markup`<div><dt>${label}</dt><dd>${value}</dd><dd>${note}</dd>${interval && markup`<dd>${interval}</dd>`}</div>`;
    },
  );
  return markup`<dl class="tiles">${tiles}</dl>`;
}
