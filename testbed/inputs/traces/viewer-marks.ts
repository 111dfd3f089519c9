// The parts of a URL that speak of the viewer, and not of the object: CMCD, and signed tokens.

/** Manifests, segments and whole videos. Elsewhere a `token` may well choose the content. */
const VIDEO_FILE =
  /\.(?:m3u8?|mpd|ts|m2ts|m4[sfva]|f?mp4[va]?|dash|aac|[ae]c3|cmf[vat]|webm|mp3|vtt)$|\.isml?\//i;

/** The usual names, and those of CloudFront, S3, Google, Akamai, Azure, Bunny, nginx and Wowza. */
const TOKEN_NAME = new RegExp(
  `^(?:${[
    '\\w*token\\w*|jwt|auth|auth_?key|hmac|md5|sig|signature|exp|expires|expiry|policy',
    'key-pair-id|keyname|urlprefix|x-amz-[\\w-]+|x-goog-[\\w-]+|edge-cache-token|hdn(?:ts|tl|ea)',
    'sid|[\\w.-]*session_?(?:id)?|wmsauthsign|verify|s[vrpet]|spr',
  ].join('|')})=`,
  'i',
);
/** A folder that is Akamai's, Bunny's or Google's token, and Wowza's session in a file's name. */
const TOKEN_IN_PATH =
  /\/[^/]*(?:hmac|bcdn_token|edge-cache-token)(?:=|%3D)[^/]*(?=\/)|(?<=\/(?:media|chunklist|chunk|segment)[^/]*)_w\d{5,}/i;

/** What a URL's marks say. One is used again for each row. */
export class ViewerMarks {
  /** The path and the query without them. */
  path = '';
  query = '';
  token = '';
  /** As it is in the URL. */
  cmcd = '';

  read(path: string, query: string, dropsTokens: boolean): void {
    this.token = this.cmcd = '';
    const inPath = dropsTokens && /=|%3D|_w\d/i.test(path) ? TOKEN_IN_PATH.exec(path) : null;
    this.path = inPath ? path.replace(inPath[0], '') : path;
    if (inPath) this.token = inPath[0];
    this.query = '';
    if (query === '') return;
    for (const pair of query.split('&')) {
      if (/^CMCD(?:=|%3D)/i.test(pair)) this.cmcd = pair;
      else if (dropsTokens && TOKEN_NAME.test(pair)) this.token += pair;
      else this.query += this.query === '' ? pair : `&${pair}`;
    }
  }
}

export function isVideoFile(path: string): boolean {
  return VIDEO_FILE.test(path);
}

/** Some logs encode a query a second time. */
const [COMMA, EQUALS] = ['(?:,|%(?:25)?2C)', '(?:=|%(?:25)?3D)'];
const cmcdKey = (key: string, value: string): RegExp =>
  new RegExp(`(?:^CMCD${EQUALS}|${COMMA})${key}${EQUALS}${value}(?:${COMMA}|$)`, 'i');
const SESSION = cmcdKey('sid', '(.+?)');
const DURATION = cmcdKey('d', '(\\d+)');
const NOT_VIDEO = cmcdKey('ot', '(?!a?v(?:,|%|$))\\w+');

export function sessionIn(cmcd: string): string | undefined {
  return SESSION.exec(cmcd)?.[1];
}

/** The playing time of a video segment, or NaN. */
export function segmentMsIn(cmcd: string): number {
  return NOT_VIDEO.test(cmcd) ? NaN : Number(DURATION.exec(cmcd)?.[1]);
}
