/** SCIM's names ignore case. These see only an object's own members, so no name leads to a prototype. */

import { quote } from "../../../../shared/model/errors.ts";
import { isObject } from "../../../runtime/pipeline/body.ts";
import { ScimError } from "../wire/messages.ts";
import { sameName } from "./attribute.ts";

export type Complex = Record<string, unknown>;

function keyOf(object: Complex, name: string): string | undefined {
  return Object.hasOwn(object, name) ? name : Object.keys(object).find((key) => sameName(key, name));
}

export function memberOf(object: unknown, name: string): unknown {
  if (!isObject(object)) return undefined;
  const key = keyOf(object, name);
  return key === undefined ? undefined : object[key];
}

/** Null, an empty list and an empty object all mean that there is no value. */
export function isUnassigned(value: unknown): boolean {
  return value === undefined || value === null || (typeof value === "object" && Object.keys(value).length === 0);
}

export function withoutUnassigned(object: Complex): Complex {
  return Object.fromEntries(Object.entries(object).filter(([, value]) => !isUnassigned(value)));
}

/** A copy. A member that is there keeps its spelling. */
export function withMember(object: Complex, name: string, value: unknown): Complex {
  const key = keyOf(object, name) ?? name;
  const { [key]: _, ...others } = object;
  return isUnassigned(value) ? others : { ...object, [key]: value };
}

export function asList(value: unknown): unknown[] {
  return value === undefined || value === null ? [] : Array.isArray(value) ? value : [value];
}

/** The members of an object in a request. */
export function entriesOf(value: unknown, what: string): [name: string, value: unknown][] {
  if (!isObject(value)) throw new ScimError("invalidSyntax", `${what} must be a JSON object.`);
  const seen = new Set<string>();
  for (const name of Object.keys(value)) {
    if (seen.has(name.toLowerCase())) {
      throw new ScimError("invalidSyntax", `${what} has ${quote(name)} twice: names ignore letter case.`);
    }
    seen.add(name.toLowerCase());
  }
  return Object.entries(value);
}

/** The members of a protocol message, by lower-case name. */
export function readMessage(value: unknown, what: string): Map<string, unknown> {
  return new Map(entriesOf(value, what).map(([name, member]) => [name.toLowerCase(), member]));
}
