// A scenario's own `sweep`: named sets of settings to compare, and the figures to compare them by.
import { InputError, suggest } from '../../../topology/input-error.js';
import { ownSweepSchema, type OwnSweep } from '../../../topology/own-sweep.js';
import type { ScenarioSource } from '../../../topology/source.js';

/** What `--vary` calls them. */
const PATH = 'variant';

export class Variants {
  private readonly own: OwnSweep | undefined;

  /** A `sweep` that is faulty is refused with the rest of the scenario. */
  constructor(source: ScenarioSource) {
    this.own = ownSweepSchema.safeParse(source.data.sweep).data;
  }

  /** With nothing else to vary, a sweep runs them all. */
  varied(given: string[]): string[] {
    if (given.length > 0 || !this.own) return given;
    const names = Object.keys(this.own.variants);
    return [`${PATH}=${names.join(',')}`];
  }

  figures(given: string[]): string[] {
    return given.length > 0 ? given : (this.own?.figures ?? []);
  }

  /** Puts a variant's settings in place of its name. */
  expand(overrides: string[]): string[] {
    return overrides.flatMap((override) => {
      if (!this.own || !override.startsWith(`${PATH}=`)) return override;
      const { variants } = this.own;
      const name = override.slice(PATH.length + 1);
      if (!Object.hasOwn(variants, name))
        throw new InputError(`"${name}" is not a variant. ${suggest(name, Object.keys(variants))}`);
      return Object.entries(variants[name]!).map(
        ([path, value]) => `${path}=${JSON.stringify(value)}`,
      );
    });
  }
}
