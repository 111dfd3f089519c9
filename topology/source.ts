import { LineCounter, isMap, isNode, isScalar, isSeq, parseDocument, type Document } from 'yaml';
import { isContainer } from './container.js';
import { checkGroups, expandGroups } from './groups.js';
import { InputError, type KeyPath, type Problem } from './input-error.js';
import { applyOverrides, type Overridden } from './overrides.js';

const MAX_PROBLEMS_SHOWN = 10;

/** A scenario's text with its overrides applied and its groups expanded. It knows where each value came from. */
export class ScenarioSource {
  /** Plain data, as written: quantities are still text. */
  readonly data: Record<string, unknown>;
  /** Where each of the draft's links is described, which need not be in `links`. */
  linkPlaces: KeyPath[] = [];
  private readonly lines = new LineCounter();
  private readonly document: Document;
  private overridden: Overridden[] = [];
  /** The entry of `nodes` that each member of a group was made from. */
  private entryOf = new Map<string, string>();

  /** Without a file there are no lines, and a problem goes by its path alone. */
  private readonly hasFile: boolean;

  constructor(
    textOrData: string | object,
    readonly fileName: string,
    overrides: readonly string[] = [],
  ) {
    this.hasFile = typeof textOrData === 'string';
    const text = typeof textOrData === 'string' ? textOrData : JSON.stringify(textOrData);
    this.document = parseDocument(text.replace(/\r\n?/g, '\n'), {
      lineCounter: this.lines,
      merge: true,
      prettyErrors: false,
      logLevel: 'error',
    });
    this.data = this.readData(text);
    this.overridden = applyOverrides(this.data, overrides, (soFar) => {
      this.overridden = soFar;
      const { nodes } = this.data;
      if (isContainer(nodes) && !Array.isArray(nodes)) {
        this.refuse(checkGroups(nodes));
        ({ nodes: this.data.nodes, entryOf: this.entryOf } = expandGroups(nodes));
      }
      return this.entryOf;
    });
  }

  /** Throws one error that lists the problems, each with its place. Does nothing if there are none. */
  refuse(problems: readonly Problem[]): void {
    if (problems.length === 0) return;
    // What is wrong with a group is wrong with each member, and is said once.
    const all = [...new Set(problems.map((problem) => this.describe(problem)))];
    const lines = all.slice(0, MAX_PROBLEMS_SHOWN);
    if (all.length > lines.length) lines.push(`… and ${all.length - lines.length} more.`);
    throw new InputError(lines.join('\n'));
  }

  /** The `--set` that a value came from, if it did not come from the file. */
  overrideOf(path: KeyPath): string | undefined {
    return this.originOf(path).override;
  }

  /** Where the user gave the value at a path of the expanded scenario. */
  private originOf(path: KeyPath): { path: KeyPath; override?: string } {
    const place = path[0] === 'links' ? this.linkPlaces[Number(path[1])] : undefined;
    const own = place ? [...place, ...path.slice(2)] : path;
    const entry = own[0] === 'nodes' ? this.entryOf.get(String(own[1])) : undefined;
    const written = entry === undefined ? own : own.with(1, entry);
    for (const candidate of [own, written]) {
      const override = this.overridden.findLast((set) => {
        const shared = set.path.every((key, i) => key === String(candidate[i] ?? key));
        return shared && (set.path.length <= candidate.length || !this.document.hasIn(written));
      })?.override;
      if (override !== undefined) return { path: candidate, override };
    }
    return { path: written };
  }

  private readData(text: string): Record<string, unknown> {
    const [syntaxError] = this.document.errors;
    if (syntaxError) {
      const place = `${this.fileName}:${this.lines.linePos(syntaxError.pos[0]).line}`;
      // Pasted from a web page, they look like spaces and are not.
      const hint = text.includes('\u00a0') ? ' The file has no-break spaces: make them plain.' : '';
      throw new InputError(`${place}: This is not valid YAML: ${syntaxError.message}.${hint}`);
    }
    let data: unknown;
    try {
      // Copied through JSON, so that an override of one alias leaves the others alone.
      data = JSON.parse(JSON.stringify(this.document.toJS()));
    } catch (error) {
      throw new InputError(`${this.fileName}: ${(error as Error).message}`);
    }
    if (isContainer(data) && !Array.isArray(data)) return data;
    throw new InputError(
      `${this.hasFile ? `${this.fileName}:1: ` : ''}A scenario is a mapping of keys. "streambed init demo" writes an example.`,
    );
  }

  private describe(problem: Problem): string {
    const { path, override } = this.originOf(problem.path);
    const line = this.hasFile && `${this.fileName}:${this.lineOf(path)}`;
    const place = override === undefined ? line : `--set ${override}`;
    return [place, path.join('.'), problem.message].filter(Boolean).join(': ');
  }

  /** The line of the deepest key on the path that the file has. */
  private lineOf(path: KeyPath): number {
    let node: unknown = this.document.contents;
    let offset = 0;
    for (const key of path) {
      const pair = isMap(node)
        ? node.items.find((item) => isScalar(item.key) && String(item.key.value) === String(key))
        : undefined;
      node = isSeq(node) ? node.items[Number(key)] : pair?.value;
      const marker = pair?.key ?? node;
      if (!isNode(marker)) break;
      offset = marker.range?.[0] ?? offset;
    }
    return this.lines.linePos(offset).line;
  }
}
