// What a trace's reader left out or had to assume, in words.
import { formatCount, formatShare } from '../../../topology/format.js';
import { InputError } from '../../../topology/input-error.js';
import { printable } from '../../system/table.js';
import { hasSizes, optionName, type Caller, type TraceSummary } from './intake.js';

const BAD_ROWS_SHOWN = 5;
const LATE_SHARE_TOLD = 0.02;
/** In fewer rows, a few errors or empty answers are most of them by chance. */
const TELLING_ROWS = 20;
const LEAST_KEPT_SHARE = 0.1;

function skipsOf({ file, rows, skippedRows, skipped, badRows }: TraceSummary): string[] {
  const causes = [
    [skipped.malformed, 'malformed'],
    [skipped.sizeZero, 'of size 0'],
    [skipped.notCacheable, 'not a GET answered with 2xx'],
    [skipped.internal ?? 0, 'between caches, and not from viewers'],
  ] as const;
  const counts = causes.filter(([n]) => n > 0).map(([n, cause]) => `${formatCount(n)} ${cause}`);
  const share = `${formatCount(skippedRows)} of ${formatCount(rows)} rows`;
  return [
    ...badRows
      .slice(0, BAD_ROWS_SHOWN)
      .map((row) => `${row.file ?? file}:${row.line}: This row is skipped: ${row.reason}.`),
    ...(skippedRows > 0 ? [`${file}: Skipped ${share}: ${counts.join(', ')}.`] : []),
  ].map(printable);
}

/** Refuses a trace whose figures would describe only a small part of it. */
export function checkMostIsRead(summary: TraceSummary, caller: Caller): void {
  const { file, rows, requests, skipped } = summary;
  const isTelling = rows >= TELLING_ROWS;
  const unread = skipped.malformed + (isTelling ? skipped.sizeZero : 0);
  const isFilteredOut = isTelling && requests < LEAST_KEPT_SHARE * (rows - (skipped.internal ?? 0));
  if (requests > 0 && 2 * unread <= rows && !isFilteredOut) return;
  const [format, size, method, status] = ['format', 'size', 'method', 'status'].map((key) =>
    optionName(caller, key),
  );
  const fix =
    skipped.notCacheable > skipped.malformed + skipped.sizeZero
      ? `Take those rows out first, or keep them by setting ${method!} or ${status!} to none.`
      : `It was read as ${summary.format}. Check ${format!} and ${size!}, or take those rows out first.`;
  const verdict = requests > 0 ? 'Most of its rows are skipped.' : 'It has no requests.';
  const nodes = summary.nodes ? [printable(`Its nodes include ${summary.nodes.join(', ')}.`)] : [];
  const lines = [
    printable(`${file}: ${verdict}`),
    ...skipsOf(summary),
    ...(rows > (skipped.internal ?? 0) ? [fix] : nodes),
  ];
  throw new InputError(lines.join('\n'));
}

export function warningsOf(summary: TraceSummary, caller: Caller = {}): string[] {
  const { file, anomalies } = summary;
  const option = (key: string): string => optionName(caller, key);
  const notes: string[] = [];
  if (!caller.isScenario && !hasSizes(summary)) {
    notes.push('It has no sizes, so every object counts as one byte.');
  }
  if (summary.nodes) {
    notes.push(
      `It has the rows of several nodes, such as ${summary.nodes.join(', ')}, so a request may count once at each. Choose one with ${option('node')}.`,
    );
  }
  if (anomalies.unknownOffsets > 0) {
    const guess = caller.isScenario
      ? "Each client's parts are taken to follow one another from the start"
      : 'Parts of the same size are taken to be the same part';
    notes.push(
      `${formatCount(anomalies.unknownOffsets)} partial answers (206) do not say which byte range ` +
        `they were, so the figures cannot be right. ${guess}. Log the Range header.`,
    );
  }
  if (anomalies.mergedQueries > 0) {
    notes.push(
      `Leaving the query out merges objects of different sizes, in ${formatCount(anomalies.mergedQueries)} ` +
        `rows. If it tells objects apart, set ${option('id')} to url.`,
    );
  }
  if (anomalies.droppedTokens > 0 && !caller.isScenario) {
    notes.push(
      `Viewers' tokens are left out of ${formatCount(anomalies.droppedTokens)} URLs of video. ` +
        `If your cache keeps them in its keys, set ${option('id')} to url.`,
    );
  }
  if (anomalies.splitQueries > 0) {
    notes.push(
      `In ${formatCount(anomalies.splitQueries)} rows only the query tells a video file from another of ` +
        `its size, so they count as two objects. If it is a token for each viewer, set ${option('id')} to path.`,
    );
  }
  if (anomalies.hostlessPaths > 0) {
    notes.push(
      `${formatCount(anomalies.hostlessPaths)} rows have a path and no host, and others name several ` +
        'hosts. Those paths are taken to be on the first. Log the Host header.',
    );
  }
  if (anomalies.strippedQueries > 0) {
    notes.push(
      `The log has stripped the query from ${formatCount(anomalies.strippedQueries)} URLs, so different ` +
        'objects may count as one. Squid keeps it with "strip_query_terms off".',
    );
  }
  if (!caller.isScenario && anomalies.outOfOrderShare >= LATE_SHARE_TOLD) {
    notes.push(
      `About ${formatShare(Number(anomalies.outOfOrderShare.toFixed(2)))} of its rows are far out of time ` +
        'order, and are played as they come. Sort them by time first.',
    );
  }
  return [...skipsOf(summary), ...notes.map((note) => printable(`${file}: ${note}`))];
}
