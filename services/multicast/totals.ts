import { sum } from '../../model/statistics.js';
import type { WholeRun } from '../roles/role.js';
import type { Figures } from '../runtime/records.js';

export type SharingTotals = Record<
  | 'peakStreams'
  | 'peakBufferMs'
  | 'peakBufferBytes'
  | 'unicastBytes'
  | 'repairedBytes'
  | 'originSavedRatio',
  number | null
>;

/** What shared delivery asked of viewers, and what it spared the origin. */
export function sharingTotals(
  _proxies: Figures[],
  { nodes, originBytes }: WholeRun,
): SharingTotals {
  const communities = nodes.filter(({ role }) => role === 'community');
  const listeners = communities.filter((community) => 'peakStreams' in community);
  const over = (figure: string, combine: (values: number[]) => number): number | null =>
    listeners.length === 0 ? null : combine(listeners.map((node) => Number(node[figure] ?? 0)));
  const most = (values: number[]): number => Math.max(...values);
  const unicastBytes = over('receivedBytes', sum);
  // With other communities in the run, part of what left the origin was theirs.
  const isComparable = listeners.length === communities.length && originBytes !== null;
  return {
    peakStreams: over('peakStreams', most),
    peakBufferMs: over('peakBufferMs', most),
    peakBufferBytes: over('peakBufferBytes', most),
    unicastBytes,
    repairedBytes: over('repairedBytes', sum),
    originSavedRatio: isComparable && unicastBytes ? 1 - originBytes / unicastBytes : null,
  };
}
