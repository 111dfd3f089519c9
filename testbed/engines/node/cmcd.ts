// Common Media Client Data (CTA-5004): what a player says of itself with each request.
import type { IncomingHttpHeaders } from 'node:http';
import type { ClientData } from '../../../services/runtime/media-ports.js';

const CMCD_HEADERS = ['CMCD-Object', 'CMCD-Request', 'CMCD-Session', 'CMCD-Status'];

/** The standard's limit. */
const MAX_SESSION_CHARS = 64;
const MOST = { kbps: 1e8, ms: 86_400_000, playbackRate: 100 };
/** Everything up to the next comma that is not within quotes. */
const MEMBER = /(?:"(?:[^"\\]|\\.)*"|[^,"])+/g;

/** A key without a value is true. */
function membersOf(text: string): [key: string, value: string][] {
  return (text.match(MEMBER) ?? []).map((member) => {
    const [key, ...value] = member.split('=');
    return [key!.trim(), value.length > 0 ? value.join('=').trim() : '?1'];
  });
}

/** Version 2 has lists, such as `(3000;v 128;a)`, in which the video's value counts. */
function numberOf(value: string | undefined, most: number): number | undefined {
  const items = value?.replace(/^\(|\)$/g, '').split(' ') ?? [];
  const item = items.find((each) => /;a?v$/.test(each)) ?? items[0] ?? '';
  const number = /^\d+(\.\d+)?(;|$)/.test(item) ? parseFloat(item) : NaN;
  return number <= most ? number : undefined;
}

/** Undefined without a session. What cannot be read is left out, as the standard asks of servers. */
export function readCmcd(target: string, headers: IncomingHttpHeaders): ClientData | undefined {
  const inHeaders = CMCD_HEADERS.flatMap((name) => headers[name.toLowerCase()] ?? []);
  const inQuery = new URLSearchParams(/\?(.*)/s.exec(target)?.[1]).getAll('CMCD');
  const values = new Map((inHeaders.length > 0 ? inHeaders : inQuery).flatMap(membersOf));
  const session = values
    .get('sid')
    ?.replace(/^"(.*)"$/, '$1')
    .replace(/\\(.)/g, '$1');
  if (!session || session === '?1' || session.length > MAX_SESSION_CHARS) return undefined;
  const type = values.get('ot');
  const isVideo = type === undefined || type === 'v' || type === 'av';
  return {
    session,
    track: isVideo ? 'video' : type === 'a' ? 'audio' : undefined,
    bitrateKbps: numberOf(values.get('br'), MOST.kbps),
    durationMs: numberOf(values.get('d'), MOST.ms),
    bufferMs: numberOf(values.get('bl'), MOST.ms),
    playbackRate: numberOf(values.get('pr'), MOST.playbackRate),
    wasStarved: ['?1', 'true'].includes(values.get('bs') ?? ''),
  };
}
