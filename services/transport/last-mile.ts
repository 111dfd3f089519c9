import { periodMsOf } from '../../model/links/link-trace.js';
import type { TransmitterOptions } from '../../model/links/transmitter.js';
import { Random } from '../../model/random.js';
import { traceOf } from '../../topology/link-traces.js';
import type { CommunitySettings } from '../../topology/roles/community.js';
import { findNode } from '../../topology/scenario.js';
import type { LastMile } from '../network/connection.js';
import type { World } from '../world.js';

/** A viewer, as far as its last mile depends on it. */
export interface Subscriber {
  community: string;
  session: string;
  sinceMs: number;
}

/** A viewer's last mile, which its community and whoever sends to it each work out for themselves. */
export function lastMileOf(
  { scenario }: World,
  { community, session }: Subscriber,
): (LastMile & { up: TransmitterOptions }) | undefined {
  const { access: settings } = findNode(scenario, community)!
    .settings as Partial<CommunitySettings>;
  if (!settings) return undefined;
  const [down, up] = [traceOf(settings, 'down'), traceOf(settings, 'up')];
  // Each viewer is somewhere else in the trace, or all would lose their signal together.
  const trace = down ?? up;
  const traceOffsetMs = trace
    ? new Random(scenario.seed, 'access', session).below(periodMsOf(trace))
    : 0;
  const shared = { traceOffsetMs, announcesAtOnce: true };
  return { settings, down: { trace: down, ...shared }, up: { trace: up, ...shared } };
}
