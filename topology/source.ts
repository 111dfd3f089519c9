import { LineCounter, isMap, isNode, isScalar, isSeq, parseDocument, type Document } from 'yaml';
import { isContainer } from './container.js';
import { InputError, type KeyPath, type Problem } from './input-error.js';
import { applyOverride } from './overrides.js';

const MAX_PROBLEMS_SHOWN = 10;

/** A scenario's text with its overrides applied. It knows where each value came from. */
export class ScenarioSource {
  /** Plain data, as written: quantities are still text. */
  readonly data: Record<string, unknown>;
  private readonly lines = new LineCounter();
  private readonly document: Document;
  private readonly overridden: { override: string; path: string[] }[];

  constructor(
    text: string,
    readonly fileName: string,
    overrides: readonly string[] = [],
  ) {
    this.document = parseDocument(text.replace(/\r\n?/g, '\n'), {
      lineCounter: this.lines,
      merge: true,
      prettyErrors: false,
      logLevel: 'error',
    });
    this.data = this.readData(text);
    this.overridden = overrides.flatMap((override) =>
      applyOverride(this.data, override).map((path) => ({ override, path })),
    );
  }

  /** Throws one error that lists the problems, each with its place. Does nothing if there are none. */
  refuse(problems: readonly Problem[]): void {
    if (problems.length === 0) return;
    const lines = problems.slice(0, MAX_PROBLEMS_SHOWN).map(({ path, message }) => {
      const key = path.length > 0 ? `${path.join('.')}: ` : '';
      return `${this.placeOf(path)}: ${key}${message}`;
    });
    if (problems.length > lines.length) lines.push(`… and ${problems.length - lines.length} more.`);
    throw new InputError(lines.join('\n'));
  }

  /** The `--set` that a value came from, if it did not come from the file. */
  overrideOf(path: KeyPath): string | undefined {
    return this.overridden.findLast((set) => {
      const shared = set.path.every((key, i) => i >= path.length || key === String(path[i]));
      return shared && (set.path.length <= path.length || !this.document.hasIn(path));
    })?.override;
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
      `${this.fileName}:1: A scenario is a mapping of keys. "streambed init demo" writes an example.`,
    );
  }

  private placeOf(path: KeyPath): string {
    const override = this.overrideOf(path);
    return override === undefined ? `${this.fileName}:${this.lineOf(path)}` : `--set ${override}`;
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
