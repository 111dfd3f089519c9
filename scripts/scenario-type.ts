// Turns the scenario's JSON Schema into the library's TypeScript type, so that the two cannot differ.
import { format, resolveConfig } from 'prettier';
import { scenarioJsonSchema } from '../topology/schema.js';

export const SCENARIO_TYPE_FILE = 'topology/written-scenario.ts';

/** The part of JSON Schema that the scenario's uses. */
interface Schema {
  type?: string | string[];
  description?: string;
  const?: unknown;
  enum?: unknown[];
  anyOf?: Schema[];
  oneOf?: Schema[];
  items?: Schema | Schema[];
  properties?: Record<string, Schema>;
  required?: string[];
  additionalProperties?: Schema | boolean;
}

const capitalised = (text: string): string =>
  text.replace(/(?:^|-)(\w)/g, (_, letter: string) => letter.toUpperCase());

class TypeWriter {
  /** By their bodies: many roles have the same mappings, such as a link. */
  readonly names = new Map<string, string>();

  typeOf(schema: Schema, key: string): string {
    const values = 'const' in schema ? [schema.const] : schema.enum;
    const options = schema.anyOf ?? schema.oneOf;
    const types =
      values?.map((value) => JSON.stringify(value)) ??
      options?.map((option) => this.typeOf(option, key)) ??
      [schema.type ?? 'unknown'].flat().map((type) => this.plainTypeOf(type, schema, key));
    const parts = new Set(
      types.flatMap((type) => (type.startsWith('"') ? type.split(' | ') : type)),
    );
    // Any text takes in the names that are known, as a policy's file does.
    return [...parts].filter((part) => !(part.startsWith('"') && parts.has('string'))).join(' | ');
  }

  private plainTypeOf(type: string, schema: Schema, key: string): string {
    const { items = {}, properties, required = [], additionalProperties: rest } = schema;
    if (type === 'array') {
      return Array.isArray(items)
        ? `[${items.map((item) => this.typeOf(item, key)).join(', ')}]`
        : `(${this.typeOf(items, key.replace(/s$/, ''))})[]`;
    }
    if (type !== 'object') return type === 'integer' ? 'number' : type;
    if (!properties)
      return `Record<string, ${this.typeOf(typeof rest === 'object' ? rest : {}, key)}>`;
    const members = Object.entries(properties).map(([name, member]) => {
      const comment = member.description === undefined ? '' : `/** ${member.description} */\n`;
      return `${comment}${JSON.stringify(name)}${required.includes(name) ? '' : '?'}: ${this.typeOf(member, name)};`;
    });
    const role = properties.role?.const;
    return this.nameOf(
      members.join('\n'),
      capitalised(typeof role === 'string' ? `${role}-node` : key),
    );
  }

  private nameOf(body: string, wanted: string): string {
    const taken = [...this.names.values()].filter((name) => name.replace(/\d+$/, '') === wanted);
    if (!this.names.has(body))
      this.names.set(body, wanted + (taken.length > 0 ? String(taken.length + 1) : ''));
    return this.names.get(body)!;
  }
}

export async function scenarioTypeText(): Promise<string> {
  const writer = new TypeWriter();
  const root = writer.typeOf(scenarioJsonSchema(), 'WrittenScenario');
  const interfaces = [...writer.names].map(
    ([body, name]) => `${name === root ? 'export ' : ''}interface ${name} {\n${body}\n}\n`,
  );
  const header =
    '// A scenario as its file has it. "npm run schema" writes this from the schema.\n';
  const options = { ...(await resolveConfig(SCENARIO_TYPE_FILE)), parser: 'typescript' };
  return format([header, ...interfaces.reverse()].join('\n'), options);
}
