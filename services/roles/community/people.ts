// What each viewer is like. It follows from the seed and the viewer's id, so all engines agree.
import { Random } from '../../../model/random.js';
import { drawKind, drawWithin } from '../../../model/workload/mix.js';
import type { CommunitySettings } from '../../../topology/roles/community.js';
import type { PlayerSettings } from '../../../topology/roles/player-field.js';
import { personOf, type World } from '../../world.js';

export function patienceOf(
  { scenario }: World,
  { patience }: CommunitySettings,
  id: string,
): number {
  const { min, max } = patience[0]!;
  if (patience.length === 1 && min === max) return max;
  const random = new Random(scenario.seed, 'patience', personOf(id));
  return drawWithin(drawKind(patience, random), random);
}

export function playerOf(
  { scenario }: World,
  { player }: CommunitySettings,
  id: string,
): PlayerSettings | undefined {
  return player && drawKind(player, new Random(scenario.seed, 'player', personOf(id)));
}
