import type { ViewingNote } from '../../model/workload/arrivals.js';

/** What every message has. It is plain data, since it may cross a process boundary. */
export interface Message {
  type: string;
  /** Its size on a link. A message that does not say is `CONTROL_BYTES` long. */
  bytes?: number;
  /** The viewing on whose behalf it travels, if any. */
  session?: string;
  /** Whether that viewing's start waits for it. Each hop of such a message is recorded. */
  isStart?: boolean;
}

export const CONTROL_BYTES = 64;

export function sizeOf(message: Message): number {
  return message.bytes ?? CONTROL_BYTES;
}

export type Check<Value> = (value: unknown) => value is Value;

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
  oneOf:
    <Value>(values: readonly Value[]): Check<Value> =>
    (value): value is Value =>
      values.includes(value as Value),
  shaped: <Value>(checks: { [Key in keyof Value]-?: Check<Value[Key]> }): Check<Value> => {
    const fields = Object.entries<Check<unknown>>(checks).map(([key, check]) => ({ key, check }));
    return (value): value is Value => {
      if (typeof value !== 'object' || value === null) return false;
      for (const { key, check } of fields)
        if (!check((value as Record<string, unknown>)[key])) return false;
      return true;
    };
  },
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
  session?: Check<string>;
};

export function messageType<Body extends Message>(
  name: Body['type'],
  checks: Checks<Body>,
): MessageType<Body> {
  return { name, isWellFormed: is.shaped<object>(checks) as Check<Body> };
}

const isSize = is.optional(is.count);

export function isMessage(value: unknown): value is Message {
  if (typeof value !== 'object' || value === null) return false;
  const { type, bytes, session, isStart } = value as Record<string, unknown>;
  return is.text(type) && isSize(bytes) && (!isStart || is.text(session));
}

/** Both HTTP and multicast carry one. */
export const isViewingNote = is.shaped<ViewingNote>({
  video: is.count,
  rendition: is.count,
  segments: is.count,
  from: is.optional(is.count),
  only: is.optional(is.listOf(is.count)),
  isSwitch: is.optional(is.flag),
});
