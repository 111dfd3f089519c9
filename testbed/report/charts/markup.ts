// Markup is a type of its own, so that a string is always text and cannot be left unescaped.

export class Markup {
  /** Only for source that Streambed or a serialiser wrote. */
  constructor(readonly source: string) {}
}

/** `false` and `undefined` give nothing, for parts that are there only sometimes. */
export type Content = Markup | string | number | false | undefined | readonly Content[];

/** Replaces the characters that XML has no way to write. */
export function legible(text: string): string {
  return text.replace(/(?![\n\t])[\p{Cc}\p{Cs}\uFFFE\uFFFF]/gu, '\uFFFD');
}

function sourceOf(content: Content): string {
  if (content instanceof Markup) return content.source;
  if (content === false || content === undefined) return '';
  if (typeof content === 'object') return content.map(sourceOf).join('');
  if (typeof content === 'number') return String(Math.round(content * 100) / 100);
  return legible(content).replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

/** A template for HTML or SVG. Numbers keep two decimals, which is enough for a coordinate. */
export function markup(parts: TemplateStringsArray, ...contents: Content[]): Markup {
  return new Markup(
    parts.map((part, index) => part.replace(/\n\s+/g, '\n') + sourceOf(contents[index])).join(''),
  );
}
