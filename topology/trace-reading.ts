export const TRACE_FORMATS = [
  'table',
  'jsonl',
  'oracleGeneral',
  'apache',
  'squid',
  'cloudfront',
] as const;
export type TraceFormat = (typeof TRACE_FORMATS)[number];

export const TIME_UNITS = ['d', 's', 'ms', 'us', 'ns'] as const;
export type TimeUnit = (typeof TIME_UNITS)[number];

/** What a user may say about a request trace. The rest is detected. */
export interface TraceReading {
  format?: TraceFormat;
  /** These four name a column, or give its number from 1, or are `none`. */
  id?: string;
  size?: string;
  time?: string;
  client?: string;
  timeUnit?: TimeUnit;
}
