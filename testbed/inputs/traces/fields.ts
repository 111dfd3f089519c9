// The fields that a format may find in a row, and the names that they usually have.

export const PURPOSES = [
  ...['id', 'size', 'time', 'date', 'client', 'method', 'status', 'host', 'query'],
  // `request` is a whole line such as `GET /a HTTP/1.1`, and `count` is how many requests a row is.
  ...['request', 'contentRange', 'range', 'rangeStart', 'rangeEnd', 'count'],
  // `length` is the most that the body can be, and `segmentMs` a segment's playing time.
  ...['headerBytes', 'length', 'segmentMs'],
] as const;
export type Purpose = (typeof PURPOSES)[number];

/** The columns that may hold each field, best first. An empty list says that there is none. */
export type FieldNames = Partial<Record<Purpose, string[]>>;

/** Names are compared in lower case, without punctuation. */
export function plainName(name: string): string {
  return name.toLowerCase().replace(/[^\p{L}\p{N}]/gu, '');
}

/** Where two columns fit one of these, the user is asked. */
const MAIN_NAMES: Partial<Record<Purpose, RegExp>> = {
  id: /^((obj|object|content|video|movie|film|photo|item|file|asset|cache)(id|key|name)?|id|key|(request)?(url|uri|path)|csuristem)$/,
  size: /^((obj|object|content|file|response|body)?(size|length)((in)?bytes|b)?|(sc|body|response)?bytes(sent)?)$/,
  time: /^((request|arrival|unix|epoch|clock)?(timestamp|datetime)|(arrival|unix|epoch|clock)?time|ts|t|epoch|timelocal|timeiso8601)(s|sec|seconds|ms|us|ns|utc)?$/,
  date: /^date$/,
  client: /^((client|user|session|viewer)(id|ip|addr|address)?|c?ip|remote(addr|ip))$/,
};

/** These names mean other things elsewhere, so a column counts only if its values have the form. */
export const HTTP_FIELDS: Partial<Record<Purpose, { name: RegExp; form: RegExp }>> = {
  method: {
    name: /^(http|req|request|cs)?(method|verb)$/,
    form: /^(GET|HEAD|POST|PUT|DELETE|OPTIONS|PATCH|PURGE|CONNECT)$/i,
  },
  status: {
    name: /^((http|resp|response|sc)?(status(code)?|code)|response)$/,
    form: /^([1-5]\d\d|000)(\.0)?( \D*)?$/,
  },
  host: { name: /^((http|req|request|cs|v|virtual)?host(name)?|domain|authority)$/, form: /\S/ },
  query: { name: /^((cs)?(uri|url)?query(str|string)?|args)$/, form: /\S/ },
  request: { name: /^(http)?request(line)?$/, form: /^[A-Z]+ \S/ },
  contentRange: { name: /^(senthttp|response)?contentrange$/, form: /\d-/ },
  range: { name: /^(http|req|request|byte)?range(header)?$/, form: /\d-|bytes=/ },
  rangeStart: { name: /^(sc)?range(start|from|begin)$/, form: /^-?\d+(\.0)?$/ },
  headerBytes: { name: /^(resp|response)headers?(size|bytes)(written)?$/, form: /^\d+$/ },
  length: { name: /^(senthttpcontentlength|sccontentlen)$/, form: /^\d+$/ },
  segmentMs: { name: /^segmentms$/, form: /^\d/ },
  rangeEnd: { name: /^(sc)?range(end|to)$/, form: /^-?\d+(\.0)?$/ },
};

/** A nested name, as in `request.uri`, also goes by its last part. */
export function isUsual(purpose: Purpose, name: string): boolean {
  const usual = MAIN_NAMES[purpose] ?? HTTP_FIELDS[purpose]?.name;
  return [name, name.replace(/^.*\./, '')].some((part) => usual?.test(plainName(part)));
}

export function isMainName(name: string): boolean {
  return (Object.keys(MAIN_NAMES) as Purpose[]).some((purpose) => isUsual(purpose, name));
}
