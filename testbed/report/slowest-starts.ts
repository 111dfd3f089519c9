import { sum } from '../../model/statistics.js';
import { formatDuration } from '../../topology/format.js';
import type { Result, SlowStart } from '../results/result.js';
import { figure, legend } from './charts/figures.js';
import { markup, type Content, type Markup } from './charts/markup.js';
import { section } from './charts/page.js';
import { colourOf, FAULT_COLOUR } from './charts/style.js';
import { viewersParts, CAUSES, criticalPath, type Cause, type Leg } from './critical-path.js';
import { playersParts, waterfallOf } from './waterfall.js';

const LOOK: Record<Cause, { name: string; colour: string }> = {
  handshake: { name: 'handshake', colour: colourOf(3) },
  'slow start': { name: 'slow start', colour: colourOf(5) },
  propagation: { name: 'propagation', colour: colourOf(0) },
  transmission: { name: 'transmission', colour: colourOf(2) },
  queueing: { name: 'queueing', colour: colourOf(1) },
  recovery: { name: 'loss recovery', colour: colourOf(6) },
  upstream: { name: 'waiting upstream', colour: colourOf(9) },
  backlog: { name: 'in a server’s backlog', colour: colourOf(7) },
  work: { name: 'a server’s work', colour: colourOf(8) },
  waiting: { name: 'waiting at a node', colour: colourOf(4) },
  retry: { name: 'timeout before a retry', colour: FAULT_COLOUR },
  'first byte': { name: 'waiting for the first byte', colour: colourOf(7) },
  download: { name: 'download', colour: colourOf(2) },
  failure: { name: 'failed or dropped request', colour: FAULT_COLOUR },
  player: { name: 'in the player', colour: colourOf(8) },
};

function bar({ fromMs, parts }: Pick<Leg, 'fromMs' | 'parts'>, wholeMs: number): Markup {
  const percentOf = (ms: number): number => (100 * ms) / (wholeMs || 1);
  const pieces = parts.map(({ cause, ms }) => {
    const { name, colour } = LOOK[cause];
    return markup`<i style="width:${percentOf(ms)}%;background:${colour}" title="${name}: ${formatDuration(ms)}"></i>`;
  });
  return markup`<span class="bar"><i style="width:${percentOf(fromMs)}%"></i>${pieces}</span>
    <span class="number">${formatDuration(sum(parts.map(({ ms }) => ms)))}</span>`;
}

/** A player's start is told by its requests, and an ideal viewer's one request hop by hop. */
function accountOf(start: SlowStart): { legs: Leg[]; parts: Leg['parts'] } {
  const legs = start.loads ? waterfallOf(start) : criticalPath(start);
  return {
    legs,
    parts: start.loads ? playersParts(legs, start.startupMs ?? 0) : viewersParts(legs),
  };
}

function startDetails(start: SlowStart, slowestMs: number, isOpen: boolean): Markup {
  const { legs, parts } = accountOf(start);
  const totals = CAUSES.flatMap((cause) => {
    const ms = sum(parts.filter((part) => part.cause === cause).map((part) => part.ms));
    return ms > 0 ? `${LOOK[cause].name} ${formatDuration(ms)}` : [];
  });
  const rows = legs.map((leg) => markup`<li><span>${leg.label}</span>${bar(leg, slowestMs)}</li>`);
  return markup`<details class="start"${isOpen && markup` open`}>
    <summary><span><b>${start.id}</b>
      <small>${start.player !== undefined && `${start.player}, `}${start.file !== undefined && `${start.file}, `}at ${formatDuration(start.arrivalMs)}, from ${start.prefixFrom}</small></span>
      ${bar({ fromMs: 0, parts }, slowestMs)}</summary>
    <ol>${rows}</ol><p class="note">In all: ${totals.join(', ')}.</p>
    </details>`;
}

export function slowestStartsSection({ slowestStarts }: Result): Content {
  if (!slowestStarts?.length) return false;
  const slowestMs = Math.max(...slowestStarts.map(({ startupMs }) => startupMs ?? 0));
  const causes = new Set(
    slowestStarts
      .map(accountOf)
      .flatMap(({ legs, parts }) => [...parts, ...legs.flatMap((leg) => leg.parts)])
      .map(({ cause }) => cause),
  );
  return section(
    'The slowest starts',
    'Where the time went between the request and the start. Open a row to see a player’s requests, or an ideal viewer’s hops.',
    figure('', 'full', [
      legend(CAUSES.filter((cause) => causes.has(cause)).map((cause) => LOOK[cause])),
      slowestStarts.map((start, index) => startDetails(start, slowestMs, index === 0)),
    ]),
  );
}
