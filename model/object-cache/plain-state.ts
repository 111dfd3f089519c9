// The state of an object as plain data, for one whose fields are numbers, arrays, maps and more such objects.

type Fields = Record<string, unknown>;

function hasFields(value: unknown): value is Fields {
  return (
    typeof value === 'object' &&
    value !== null &&
    !Array.isArray(value) &&
    !(value instanceof Map) &&
    !ArrayBuffer.isView(value)
  );
}

/** Arrays and maps are not copied. `owner` is what it refers to without having it as a part. */
export function stateOf(object: object, owner?: object): Fields {
  return Object.fromEntries(
    Object.entries(object)
      .filter(([, value]) => value !== owner || owner === undefined)
      .map(([name, value]) => [name, hasFields(value) ? stateOf(value, owner) : value]),
  );
}

/** `object` is a new one of the same kind. */
export function restoreState(object: object, state: Fields): void {
  const fields = object as Fields;
  for (const [name, value] of Object.entries(state)) {
    if (hasFields(value)) restoreState(fields[name] as object, value);
    else fields[name] = value;
  }
}
