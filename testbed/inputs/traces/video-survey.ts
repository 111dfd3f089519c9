import { formatCount } from '../../../topology/format.js';
import { InputError } from '../../../topology/input-error.js';
import { DEFAULT_GAP, type TraceSettings } from '../../../topology/trace-field.js';
import { TIME, parseWithin } from '../../../topology/units.js';
import { videoPartsOf, type VideoParts } from '../sessions/video-parts.js';
import { CommunityTrace } from './community-trace.js';
import type { IdTable } from './id-table.js';
import { hasSizes, type Batch, type Consumer, type TraceSummary } from './intake.js';
import { MAX_OBJECTS, MAX_REQUESTS, RequestList } from './request-list.js';
import { findAmbiguousSegment, segmentFinder } from './segment-urls.js';

/**
 * Keeps a log's requests as `streambed replay` reads them, to find its videos and viewers at the end.
 * It names objects as any replay does, so that a policy's figures do not depend on which others play.
 */
export class VideoSurvey implements Consumer {
  readonly objects: IdTable;
  readonly clients: IdTable;
  private readonly settings: TraceSettings;
  /** Let go of if the first batch has no segment, since a plain trace may be of any length. */
  private list: RequestList | undefined;
  private requests = 0;

  constructor(
    readonly times: Consumer['times'],
    pattern: string | undefined,
    private readonly pass: (batch: Batch) => void,
  ) {
    const gapMs = parseWithin(DEFAULT_GAP, TIME, DEFAULT_GAP, DEFAULT_GAP);
    this.settings = { file: 'the log', pattern, gapMs, scale: 1 };
    this.list = new RequestList(this.settings, {});
    ({ objects: this.objects, clients: this.clients } = this.list);
  }

  noteMarks(request: number, token: string): void {
    this.list?.noteMarks(request, token, NaN);
  }

  take(batch: Batch): void {
    if (this.requests === 0 && !this.showsSegments()) this.list = undefined;
    this.requests += batch.keys.length;
    if (this.list && (this.objects.size > MAX_OBJECTS || this.requests > MAX_REQUESTS)) {
      throw new InputError(
        `Videos are found in at most ${formatCount(MAX_REQUESTS)} requests for ` +
          `${formatCount(MAX_OBJECTS)} objects. Take a shorter part of it, or set --pattern to none.`,
      );
    }
    this.list?.take(batch);
    this.pass(batch);
  }

  /** Gives the reason instead, if no object can be told as a part of a video. */
  finish(summary: TraceSummary): VideoParts | string {
    const { list, settings } = this;
    if (settings.pattern === 'none') return '--pattern is none';
    if (!list)
      return 'its first ids are not the usual names of segments. --pattern describes others';
    if (summary.columns.time === undefined) return 'it has no times';
    const file = summary.file;
    return videoPartsOf(new CommunityTrace({ ...settings, file }, list, hasSizes(summary)));
  }

  private showsSegments(): boolean {
    const { pattern } = this.settings;
    if (pattern !== undefined) return pattern !== 'none';
    const find = segmentFinder();
    return this.objects.ids().some((id) => find(id) ?? findAmbiguousSegment(id));
  }
}
