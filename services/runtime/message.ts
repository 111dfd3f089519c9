/** What every message has. It is plain data, since it may cross a process boundary. */
export interface Message {
  type: string;
  /** Its size on a link. A message that does not say is `CONTROL_BYTES` long. */
  bytes?: number;
  /** The request whose start-up it serves. Each hop of such a message is recorded. */
  trace?: string;
}

export const CONTROL_BYTES = 64;

export function sizeOf(message: Message): number {
  return message.bytes ?? CONTROL_BYTES;
}

type Check<Value> = (value: unknown) => value is Value;

/** Checks for fields. They are hand-made because they run for every frame in every node. */
export const is = {
  text: (value: unknown): value is string => typeof value === 'string',
  count: (value: unknown): value is number => Number.isSafeInteger(value) && (value as number) >= 0,
  number: (value: unknown): value is number => Number.isFinite(value),
  flag: (value: unknown): value is boolean => typeof value === 'boolean',
  binary: (value: unknown): value is Uint8Array => value instanceof Uint8Array,
  optional:
    <Value>(check: Check<Value>): Check<Value | undefined> =>
    (value): value is Value | undefined =>
      value === undefined || check(value),
  listOf:
    <Value>(check: Check<Value>): Check<Value[]> =>
    (value): value is Value[] =>
      Array.isArray(value) && value.every(check),
};

export interface MessageType<Body extends Message> {
  name: Body['type'];
  isWellFormed(message: Message): message is Body;
}

type Checks<Body> = { [Key in Exclude<keyof Body, keyof Message>]-?: Check<Body[Key]> } & {
  bytes?: Check<number>;
};

export function messageType<Body extends Message>(
  name: Body['type'],
  checks: Checks<Body>,
): MessageType<Body> {
  const fields = Object.entries<Check<unknown>>(checks).map(([key, check]) => ({
    key: key as keyof Message,
    check,
  }));
  return {
    name,
    isWellFormed(message): message is Body {
      for (const { key, check } of fields) if (!check(message[key])) return false;
      return true;
    },
  };
}

const isSize = is.optional(is.count);
const isTrace = is.optional(is.text);

export function isMessage(value: unknown): value is Message {
  if (typeof value !== 'object' || value === null) return false;
  const { type, bytes, trace } = value as Record<string, unknown>;
  return is.text(type) && isSize(bytes) && isTrace(trace);
}
