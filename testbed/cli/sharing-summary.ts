import { formatBytes, formatDuration, formatShare } from '../../topology/format.js';
import { numberAt } from '../results/figures.js';
import type { Result } from '../results/result.js';
import { predictionsIn } from '../results/sharing.js';
import { table } from '../system/table.js';

function savingLines({ totals }: Result): string[] {
  const figure = (key: string): number => numberAt(totals, key) ?? 0;
  if (numberAt(totals, 'originSavedRatio') === null) return [];
  return [
    `The origin sent ${formatBytes(figure('originBytes'))} where unicast takes ` +
      `${formatBytes(figure('unicastBytes'))}: ${formatShare(figure('originSavedRatio'))} saved.\n` +
      `The most that a viewer needed was ${figure('peakStreams')} streams and a buffer of ` +
      `${formatDuration(figure('peakBufferMs'))}.`,
  ];
}

/** The paragraphs of a run's summary that are about shared channels; none if it had none. */
export function sharingSummary(result: Result): string[] {
  const rows = predictionsIn(result).map(({ node, label, predicted, measured }) => [
    node,
    label,
    predicted.toFixed(2),
    measured?.toFixed(2) ?? '-',
  ]);
  if (rows.length === 0) return [];
  return [table([['node', '', 'predicted', 'measured'], ...rows], 2), ...savingLines(result)];
}
