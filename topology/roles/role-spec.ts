import type * as z from 'zod';
import type { BlockScale } from '../fields.js';
import type { FormatVersion } from '../format-versions.js';
import type { KeyPath, Problem } from '../input-error.js';
import type {
  LinkSettings,
  RoleTraits,
  EngineName,
  LinkSpec,
  NodeSpec,
  Scenario,
} from '../scenario.js';

/** Notes a problem at a path below the node's own. */
export type Complain = (path: KeyPath, message: string) => void;

/** What scenarios know of a role. Its behaviour is in `services/`. */
export interface RoleSpec<Settings = unknown, Shape extends z.ZodRawShape = z.ZodRawShape> {
  name: string;
  /** A root has no parent, and a leaf is no one's parent. */
  position: 'root' | 'inner' | 'leaf';
  traits?: RoleTraits;
  /** Further traits, which depend on its settings. */
  traitsOf?(settings: Settings): RoleTraits;
  /** Whether it has a cache for the `flush` fault to empty. */
  canFlush?: boolean;
  /** Whether a planner must decide what it does, before a run. */
  followsPlan?: boolean;
  /** Engines that cannot run it, each with the reason. */
  refuses?: Partial<Record<EngineName, string>>;
  /** The same for one of its settings, at a path below the node's own. */
  objectionTo?(engine: EngineName, settings: Settings): Problem | undefined;
  /** Its keys in a scenario, beside those that every node has. */
  fields(scale: BlockScale, version: FormatVersion): Shape;
  /** Keys of the origin's, for what all its nodes of this role have in common. */
  originFields?: z.ZodRawShape;
  resolve(fields: z.output<z.ZodObject<Shape>>, scale: BlockScale): Settings;
  /** One line for `streambed check`. */
  describe(settings: Settings): string;
  /** Rules that involve other nodes. Parents are known to be sound by then. */
  check?(
    node: NodeSpec<Settings>,
    scenario: Scenario,
    complain: Complain,
    roles: readonly RoleSpec[],
  ): void;
  /** Fills in what the file leaves unsaid outside the node itself. `data` is the file's content. */
  fillIn?(node: NodeSpec<Settings>, tree: Pick<Scenario, 'nodes' | 'catalog'>, data: unknown): void;
  /** The link that each of its viewers has beyond the node. */
  lastMiles?(settings: Settings): LinkSettings[] | undefined;
  /** The neighbours that it asks before its parent. */
  siblings?(settings: Settings): readonly string[];
  /** Whether the scenario says outright that it has none. */
  declinesSiblings?(settings: Settings): boolean;
  /**
   * Links beside those to parent and fallback, as they are unless the scenario has an entry.
   * `scenario.links` holds the scenario's entries and the links to parents.
   */
  links?(node: NodeSpec<Settings>, scenario: Scenario): LinkSpec[];
  /** The fallback of a child that names none. `links` must join the two. */
  standIn?(node: NodeSpec<Settings>, child: NodeSpec): string | undefined;
}

/** Checks a role against its own types, then lets it stand in a list with the others. */
export function defineRole<Settings, Shape extends z.ZodRawShape>(
  spec: RoleSpec<Settings, Shape>,
): RoleSpec {
  return spec;
}
