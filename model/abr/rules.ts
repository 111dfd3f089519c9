import { PolicyError } from '../object-cache/object-cache.js';
import { policyName } from '../object-cache/own-policy.js';
import { bba } from './bba.js';
import { bola } from './bola.js';
import { HlsJs } from './hlsjs.js';
import { mpc } from './mpc.js';
import type { AbrFactory, AbrRule } from './rule.js';
import { throughput } from './throughput.js';

export const ABR_RULES: Record<string, AbrFactory> = {
  throughput,
  bba,
  bola,
  mpc,
  hlsjs: (setup) => new HlsJs(setup),
};

/** The rules that finish every download, whose senders can therefore work ahead. */
export const NEVER_ABANDON = ['throughput', 'bba', 'bola', 'mpc'];

/** The rules that never rise above what the throughput sustains, as no real player does. */
export const BY_THROUGHPUT = ['throughput', 'hlsjs'];

export function fixedRendition(kbps: number): AbrFactory {
  return ({ bitratesKbps }) => {
    const level = bitratesKbps.indexOf(kbps);
    return { choose: () => level };
  };
}

/** A user's rule, whose faults are reported under its file's name. `load` runs the module. */
export function ownRule(path: string, load: () => unknown): AbrFactory {
  const fail = (what: string, cause?: unknown): never => {
    throw new PolicyError(`The ABR rule ${policyName(path)} ${what}`, { cause });
  };
  const guarded = <Value>(where: string, action: () => Value): Value => {
    try {
      return action();
    } catch (cause) {
      return fail(`threw ${where}: ${String(cause)}`, cause);
    }
  };
  const exported = guarded('as it was loaded', load);
  const create = (exported as { default?: unknown } | null)?.default ?? exported;
  const form = 'must export a function as its default: (setup) => ({ choose }).';
  if (typeof create !== 'function') fail(form);
  return (setup) => {
    const own = { ...setup, bitratesKbps: [...setup.bitratesKbps] };
    const rule = guarded('as it was made', () => (create as AbrFactory)(own));
    if (typeof (rule as Partial<AbrRule> | undefined)?.choose !== 'function') fail(form);
    const levels = setup.bitratesKbps.length;
    const checked = (method: string, level: unknown): number =>
      Number.isInteger(level) && (level as number) >= 0 && (level as number) < levels
        ? (level as number)
        : fail(
            `gave ${typeof level === 'string' ? `"${level}"` : String(level)} from ${method}(). A level is a whole number from 0 to ${levels - 1}.`,
          );
    return {
      choose: (state) =>
        checked(
          'choose',
          guarded('in choose()', () => rule.choose(state)),
        ),
      downloaded: (download) => guarded('in downloaded()', () => rule.downloaded?.(download)),
      ...(rule.abandon && {
        abandon(download, state) {
          const level = guarded('in abandon()', () => rule.abandon!(download, state));
          return level === undefined ? undefined : checked('abandon', level);
        },
      }),
      ...(rule.maxBufferMs && {
        maxBufferMs(level) {
          const ms = guarded('in maxBufferMs()', () => rule.maxBufferMs!(level));
          return ms >= setup.segmentMs
            ? ms
            : fail(`gave ${String(ms)} from maxBufferMs(), which does not hold a segment.`);
        },
      }),
    };
  };
}
