export const TRACE_FORMATS = [
  'table',
  'jsonl',
  'oracleGeneral',
  'apache',
  'squid',
  'cloudfront',
  'elb',
  's3',
  'haproxy',
  'akamai',
  'bunny',
  'twitter',
  'movielens',
] as const;
export type TraceFormat = (typeof TRACE_FORMATS)[number];

export const TIME_UNITS = ['d', 's', 'ms', 'us', 'ns'] as const;
export type TimeUnit = (typeof TIME_UNITS)[number];

/** The fields whose column a user may give: by its name, by its number from 1, or as `none`. */
export const NAMED_FIELDS = [
  'id',
  'size',
  'time',
  'client',
  'host',
  'method',
  'status',
  'range',
] as const;

/** What a user may say about a request trace. The rest is detected. */
export interface TraceReading extends Partial<Record<(typeof NAMED_FIELDS)[number], string>> {
  /** In a log with a column `node`, such as a run's access.csv: the one whose rows are read. */
  node?: string;
  format?: TraceFormat;
  timeUnit?: TimeUnit;
}
