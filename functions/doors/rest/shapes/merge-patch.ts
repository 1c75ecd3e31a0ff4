/** JSON merge patch (RFC 7396). */

import { isDeepStrictEqual } from "node:util";
import * as z from "zod";
import { isObject } from "../../../runtime/pipeline/body.ts";

export function mergePatch(target: unknown, patch: unknown): unknown {
  if (!isObject(patch)) return patch;
  const members = new Map(Object.entries(isObject(target) ? target : {}));
  for (const [name, value] of Object.entries(patch)) {
    if (value === null) members.delete(name);
    else members.set(name, mergePatch(members.get(name), value));
  }
  return Object.fromEntries(members);
}

/** The same fields, each of which may be left out or be null. */
export function nullish<Shape extends Record<string, z.ZodType>>(
  shape: Shape,
): { [Name in keyof Shape]: z.ZodOptional<z.ZodNullable<Shape[Name]>> } {
  const fields = Object.entries(shape).map(([name, field]) => [
    name,
    field instanceof z.ZodNullable ? field.optional() : field.nullish(),
  ]);
  return Object.fromEntries(fields);
}

/** The fields of `patch` that differ from `stored`, with the default in place of null. */
export function changedFields<Stored extends object>(
  stored: Stored,
  defaults: Partial<NoInfer<Stored>>,
  patch: { [Name in keyof Stored]?: Stored[Name] | null },
): Partial<Stored> {
  const fields = (Object.keys(patch) as (keyof Stored)[])
    .map((name) => [name, patch[name] ?? defaults[name]] as const)
    .filter(([name, value]) => !isDeepStrictEqual(value, stored[name]));
  return Object.fromEntries(fields) as Partial<Stored>;
}
