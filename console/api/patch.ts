function isEqual(one: unknown, other: unknown): boolean {
  if (typeof one !== "object" || typeof other !== "object" || !one || !other) return one === other;
  const members = new Map(Object.entries(other));
  const own = Object.entries(one);
  return own.length === members.size && own.every(([name, value]) => isEqual(value, members.get(name)));
}

/** The fields of `edited` that differ from `stored`, as the body of a PATCH. */
export function changedFields(stored: object, edited: object): object {
  const before = new Map(Object.entries(stored));
  return Object.fromEntries(Object.entries(edited).filter(([name, value]) => !isEqual(value, before.get(name))));
}
