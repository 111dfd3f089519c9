import { DEFAULT_DELAY_SEGMENTS, type AudienceSpec } from '../../model/workload/audience.js';
import { share, spanBlocks, type Quantity } from '../fields.js';
import type { NodeSpec, Scenario } from '../scenario.js';
import { nodesAbove } from '../upstreams.js';
import type { Complain } from './role-spec.js';

export function liveFields(
  segmentMs: number,
): Record<'live' | 'delay', ReturnType<Quantity['optional']>> {
  return {
    live: share().optional().describe('The share who watch a live channel.'),
    delay: spanBlocks(segmentMs, '0 blocks')
      .optional()
      .describe('How far behind a channel they join.'),
  };
}

/** A catalogue of channels alone settles the share, which `fillInLive` knows. */
export function liveOf({ live, delay }: { live?: number; delay?: number }): AudienceSpec['live'] {
  if (live === undefined && delay === undefined) return undefined;
  return { share: live ?? NaN, delaySegments: delay ?? DEFAULT_DELAY_SEGMENTS };
}

/** Where there are only channels, everybody watches one. */
export function fillInLive(audience: AudienceSpec, { catalog }: Pick<Scenario, 'catalog'>): void {
  if (catalog.videos > 0 || !catalog.channels) return;
  audience.live ??= { share: 1, delaySegments: DEFAULT_DELAY_SEGMENTS };
  if (Number.isNaN(audience.live.share)) audience.live.share = 1;
}

export function checkLiveViewers(
  node: NodeSpec,
  { live }: AudienceSpec,
  scenario: Scenario,
  complain: Complain,
): void {
  const { channels, videos } = scenario.catalog;
  if (!live) return;
  if (Number.isNaN(live.share)) {
    complain(['delay'], 'This is for viewers of a channel. Give their share, as in "live: 50%".');
  } else if (live.share > 0 && !channels) {
    complain(['live'], 'There is no channel to watch. Set catalog.channels.');
  } else if (live.share < 1 && videos === 0) {
    complain(
      ['live'],
      'The others have no videos to watch. Make this 100%, or set catalog.videos.',
    );
  }
  const objection = live.share > 0 ? objectionToChannel(scenario, node) : undefined;
  if (objection !== undefined) complain(['live'], objection);
}

/** Why this community's viewers cannot watch a channel, if they cannot. */
export function objectionToChannel(scenario: Scenario, node: NodeSpec): string | undefined {
  const unfit = nodesAbove(scenario, node).find(({ traits }) => !traits.servesLive);
  return (
    unfit &&
    `"${unfit.name}" is a ${unfit.role} that decides on whole videos, and a channel has no end. ` +
      'Above these viewers use caches with "unit: segment".'
  );
}
