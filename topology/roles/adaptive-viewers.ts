// A community's settings for viewers who choose among the catalogue's renditions.
import type * as z from 'zod';
import { ABR_RULES, NEVER_ABANDON } from '../../model/abr/rules.js';
import { OWN_POLICY, policyName } from '../../model/object-cache/own-policy.js';
import type { Mix } from '../../model/workload/mix.js';
import { kbpsOf } from '../catalog-schema.js';
import { readWith, section, spanBlocks } from '../fields.js';
import { holdingPath } from '../file-settings.js';
import { formatDuration } from '../format.js';
import { InputError, suggest } from '../input-error.js';
import type { NodeSpec, RoleTraits, Scenario } from '../scenario.js';
import { BANDWIDTH, parseQuantity } from '../units.js';
import { nodesReached } from '../upstreams.js';
import type { PlayerSettings } from './player-field.js';
import type { Complain } from './role-spec.js';

export const DEFAULT_RULE = 'throughput';
const RULE_NAMES = Object.keys(ABR_RULES);

export interface AbrSettings {
  /** A built-in rule's name, the path of a user's own, or one rung's rate in kbit/s. */
  rule: string | number;
  /** The user's own, bundled when the scenario's files are read. */
  ruleCode?: string;
}

/** The part of a community's settings that concerns adaptive viewers. */
export interface AdaptiveSettings {
  player?: Mix<PlayerSettings>;
  /** Present if the catalogue has a ladder, unless each player has its own. */
  abr?: AbrSettings;
  /** As the scenario gives it, not rounded to blocks. */
  bufferMs?: number;
  seekEverySegments?: number;
}

function readRule(input: unknown): AbrSettings {
  const others = "Or give a rung's bit rate, or the path of your own .ts or .js file.";
  const text = typeof input === 'string' || typeof input === 'number' ? String(input) : undefined;
  if (text === undefined) throw new InputError(`Use one of: ${RULE_NAMES.join(', ')}. ${others}`);
  if (RULE_NAMES.includes(text) || OWN_POLICY.test(text)) return { rule: text };
  if (/^\s*\.?\d/.test(text)) return { rule: kbpsOf(parseQuantity(text, BANDWIDTH)) };
  throw new InputError(`"${text}" is not known. ${suggest(text, RULE_NAMES)} ${others}`);
}

export function abrField(): z.ZodType<AbrSettings> {
  return holdingPath(readWith(readRule), (value) =>
    OWN_POLICY.test(String(value)) ? [] : undefined,
  ).meta({
    anyOf: [{ enum: RULE_NAMES }, { type: 'string', pattern: `^\\.?[0-9]|${OWN_POLICY.source}` }],
  });
}

export function seekField(segmentMs: number): z.ZodType<{ every: number }> {
  return section({ every: spanBlocks(segmentMs).describe('The mean playing time between seeks.') });
}

export function describeAbr({ rule }: AbrSettings): string {
  return typeof rule === 'number' ? `fixed at ${rule} kbit/s` : `ABR ${policyName(rule)}`;
}

export function adaptiveTraits({ player, abr, seekEverySegments }: AdaptiveSettings): RoleTraits {
  if (player)
    return {
      hasPlayers: true,
      sendsNoProbes: true,
      watchesDownloads: true,
      cancelsDownloads: true,
    };
  if (!abr) return {};
  const mayAbandon = typeof abr.rule === 'string' && !NEVER_ABANDON.includes(abr.rule);
  return {
    watchesDownloads: mayAbandon,
    cancelsDownloads: mayAbandon || seekEverySegments !== undefined,
  };
}

export function checkAdaptiveViewers(
  node: NodeSpec<AdaptiveSettings>,
  scenario: Scenario,
  complain: Complain,
): void {
  const { player, abr, bufferMs, seekEverySegments } = node.settings;
  const { ladderKbps, segmentMs } = scenario.catalog;
  const unfit = nodesReached(scenario, node).find(({ traits }) => !traits.servesRenditions);
  if (player && unfit) {
    const reason = unfit.traits.multicasts
      ? 'which sends on shared channels, and not over HTTP'
      : 'which has no manifests and no ladder';
    complain(
      ['player'],
      `"${unfit.name}" is a ${unfit.role}, ${reason}. Use a cache or a proxy, or leave this out for ideal viewers.`,
    );
    return;
  }
  if (!ladderKbps) {
    const fix = 'Give catalog.ladder or catalog.sizes.';
    if (player)
      complain(['player'], `A player needs a ladder, though it may have one rung. ${fix}`);
    else if (abr) complain(['abr'], `There are no bit rates to choose from. ${fix}`);
    else if (seekEverySegments)
      complain(['seek'], `Only the players of a ladder seek, though it may have one rung. ${fix}`);
    return;
  }
  if (unfit) {
    const key = unfit.name === node.fallback ? 'fallback' : 'parent';
    complain(
      [key],
      `"${unfit.name}" is a ${unfit.role}, which cannot serve a ladder. Use a cache or a proxy, or give catalog.bitrate in the ladder's place.`,
    );
  }
  if (typeof abr?.rule === 'number' && !ladderKbps.includes(abr.rule)) {
    const rungs = ladderKbps.toReversed().map((kbps) => `${kbps}kbps`);
    complain(['abr'], `The ladder has no such rung. Use one of: ${rungs.join(', ')}.`);
  }
  if (bufferMs !== undefined && bufferMs < 2 * segmentMs) {
    complain(
      ['buffer'],
      `It must hold the segment that plays and the next: ${formatDuration(2 * segmentMs)} or more.`,
    );
  }
}
