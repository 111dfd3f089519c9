// Which members of a group are alike, by colour refinement: the same settings, and alike neighbours.
import { ensure } from '../../../../model/collections.js';
import { valueAt } from '../../../../topology/expectations.js';
import { findLink, findNode, type LinkSpec, type Scenario } from '../../../../topology/scenario.js';
import { fits } from '../../../../topology/selectors.js';
import { parentsOf } from '../../../../topology/upstreams.js';
import type { Experiment } from '../../../engines/experiment.js';
import { digestOf } from '../../sweep/inputs-digest.js';
import type { Candidate, Target } from './candidates.js';

type Colours = ReadonlyMap<string, string>;
type Neighbours = ReadonlyMap<string, [relation: string, name: string][]>;

function settingsOfLink({ traces, ...link }: LinkSpec): string {
  return digestOf([{ ...link, between: undefined }, traces?.down?.path, traces?.up?.path]);
}

function neighboursIn(scenario: Scenario): Neighbours {
  const roleOf = (name: string, other: string): string => {
    const node = findNode(scenario, name)!;
    return node.fallback === other ? 'fallback' : parentsOf(node).includes(other) ? 'parent' : '';
  };
  const neighbours = new Map<string, [string, string][]>();
  for (const link of scenario.links) {
    const settings = settingsOfLink(link);
    for (const [a, b] of [link.between, link.between.toReversed()] as [string, string][])
      ensure(neighbours, a, () => []).push([`${roleOf(a, b)} ${roleOf(b, a)} ${settings}`, b]);
  }
  return neighbours;
}

function refined(colours: Colours, neighbours: Neighbours): Colours {
  const next = new Map(
    [...colours].map(([name, colour]) => {
      const around = neighbours
        .get(name)
        ?.map(([relation, other]) => relation + colours.get(other)!);
      return [name, digestOf([colour, around?.sort()])];
    }),
  );
  const isFinal = new Set(next.values()).size === new Set(colours.values()).size;
  return isFinal ? next : refined(next, neighbours);
}

export class Likeness {
  private constructor(
    private readonly scenario: Scenario,
    private readonly neighbours: Neighbours,
    private readonly colours: Colours,
  ) {}

  /** A member that a condition, a fault or another node's settings name is like no other. */
  static of({ file, world: { scenario } }: Experiment): Likeness {
    const written = scenario.nodes.map(({ name }) => ({
      ...(valueAt(file.source.data, ['nodes', name]) as object),
      parent: undefined,
      fallback: undefined,
    }));
    const { faults, expect } = file.source.data;
    const named = new Set(JSON.stringify([written, faults, expect]).match(/[\w*-]+/g));
    const patterns = [...named].filter((word) => word.includes('*'));
    const colours = scenario.nodes.map(({ name, group }, index): [string, string] => [
      name,
      group === undefined || named.has(name)
        ? name
        : digestOf([written[index], patterns.map((word) => fits(word, name))]),
    ]);
    const neighbours = neighboursIn(scenario);
    return new Likeness(scenario, neighbours, refined(new Map(colours), neighbours));
  }

  /** What is still alike once these targets have been struck. */
  after(targets: Target[]): Likeness {
    const colours = new Map(this.colours);
    for (const name of targets.flat()) colours.set(name, name);
    return new Likeness(this.scenario, this.neighbours, refined(colours, this.neighbours));
  }

  /** The same for targets that are alike. */
  classOf([upper, lower]: Target): string {
    if (lower === undefined) return this.colours.get(upper)!;
    const link = findLink(this.scenario.links, upper, lower)!;
    const isFallback = findNode(this.scenario, lower)!.fallback === upper;
    return [this.classOf([upper]), this.classOf([lower]), isFallback, settingsOfLink(link)].join();
  }

  keyOf({ type, target }: Candidate): string {
    return `${type} ${this.classOf(target)}`;
  }

  /** The first of each lot that are alike. */
  representatives(candidates: Candidate[]): Candidate[] {
    const firsts = new Map<string, Candidate>();
    for (const candidate of candidates) ensure(firsts, this.keyOf(candidate), () => candidate);
    return [...firsts.values()];
  }

  /** The other nodes that are like this one. */
  nodesLike(name: string): string[] {
    const own = this.colours.get(name);
    return [...this.colours].flatMap(([other, colour]) =>
      colour === own && other !== name ? other : [],
    );
  }
}
