import { periodMsOf } from '../../model/links/link-trace.js';
import type { TransmitterOptions } from '../../model/links/transmitter.js';
import { Random } from '../../model/random.js';
import { drawKind } from '../../model/workload/mix.js';
import { traceOf, traceOptionsOf } from '../../topology/link-traces.js';
import type { CommunitySettings } from '../../topology/roles/community.js';
import { findNode, type LastMileSpec, type Scenario } from '../../topology/scenario.js';
import { personOf, type World } from '../world.js';
import type { LastMile } from './connection.js';

const UNTRACED: TransmitterOptions = { announcesAtOnce: true };

/** The last mile that a viewer draws from its community's mix. It follows from the seed alone. */
export function drawLastMile(
  scenario: Scenario,
  community: string,
  session: string,
): LastMileSpec | undefined {
  const { access } = findNode(scenario, community)!.settings as Partial<CommunitySettings>;
  if (!access || access.length === 1) return access?.[0];
  return drawKind(access, new Random(scenario.seed, 'access mix', personOf(session)));
}

/** A viewer's last mile, which its community and whoever sends to it each work out for themselves. */
export function lastMileOf(
  { scenario }: World,
  community: string,
  session: string,
  sinceMs: number,
): (LastMile & { up: TransmitterOptions }) | undefined {
  const settings = drawLastMile(scenario, community, session);
  if (!settings) return undefined;
  if (!settings.traces) return { settings, down: UNTRACED, up: UNTRACED };
  const trace = traceOf(settings, 'down') ?? traceOf(settings, 'up');
  let traceOffsetMs = 0;
  if (settings.traceStartMs !== undefined) traceOffsetMs = settings.traceStartMs - sinceMs;
  // Each viewer is somewhere else in the trace, or all would lose their signal together.
  else if (trace)
    traceOffsetMs = new Random(scenario.seed, 'access', personOf(session)).below(periodMsOf(trace));
  const shared = { traceOffsetMs, announcesAtOnce: true };
  return {
    settings,
    down: { ...traceOptionsOf(settings, 'down'), ...shared },
    up: { ...traceOptionsOf(settings, 'up'), ...shared },
  };
}
