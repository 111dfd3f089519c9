import type { CatalogData } from '../../model/catalog.js';
import { InputError, type KeyPath } from '../../topology/input-error.js';
import type { Draft } from '../../topology/schema.js';
import type { ScenarioSource } from '../../topology/source.js';

/** What the files of one kind add to a scenario. */
export interface Supply {
  /**
   * In place of a generated catalogue; the scenario still sets the prefix and the versions. `at` is
   * the setting that it comes from.
   */
  catalog?: { data: CatalogData; at: KeyPath };
  /** Puts what was read into the settings, as plain data, which carries it to every node. */
  fill?(draft: Draft): void;
  /** What is odd about the files, though they can be used. */
  warnings?: string[];
}

/**
 * Reads the files of one kind that a scenario names; their paths are absolute by then. In `draft`
 * the catalogue is what the scenario says of it, with defaults. It is not the draft to be filled.
 */
export type Supplier = (draft: Draft, source: ScenarioSource) => Promise<Supply>;

/** Gives an `InputError` from `read` the place of the setting that named the file. */
export async function blaming<Value>(
  source: ScenarioSource,
  at: KeyPath,
  read: () => Value | Promise<Value>,
): Promise<Value> {
  try {
    return await read();
  } catch (error) {
    if (error instanceof InputError) source.refuse([{ path: at, message: error.message }]);
    throw error;
  }
}
