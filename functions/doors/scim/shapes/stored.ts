/** What the directory has no field for lies in `vendor.scim`, under its SCIM name. */

import { isDeepStrictEqual } from "node:util";
import type { VendorData } from "../../../../shared/model/fields.ts";
import { isObject } from "../../../runtime/pipeline/body.ts";
import { type ResourceType, subAttributeOf } from "../schema/attribute.ts";
import { type Complex, isUnassigned, withoutUnassigned } from "../schema/members.ts";
import { isExtension } from "../schema/path.ts";
import { MEMBERS } from "../schema/types.ts";
import { readValue } from "../schema/value.ts";
import { ScimError } from "../wire/messages.ts";

/** An import can put anything there. What does not fit the schema is not shown. */
export function readStored({ root }: ResourceType, stored: Complex): Complex {
  const members = Object.entries(stored).flatMap(([name, value]) => {
    const attribute = subAttributeOf(root, name) ?? { name, type: "any" };
    if (attribute.mutability || attribute === MEMBERS || attribute.name !== name) return [];
    if (attribute.type === "any" && !(isExtension(name) && isObject(value))) return [];
    try {
      return [[name, readValue([attribute], value)]];
    } catch (error) {
      if (error instanceof ScimError) return [];
      throw error;
    }
  });
  return withoutUnassigned(Object.fromEntries(members));
}

/** The members in which `after` differs from `before`, with null for those that it lacks. */
export function differences(before: Complex, after: Complex): Complex {
  const names = [...new Set([...Object.keys(before), ...Object.keys(after)])];
  const valueIn = (object: Complex, name: string): unknown => (isUnassigned(object[name]) ? null : object[name]);
  return Object.fromEntries(
    names
      .filter((name) => !isDeepStrictEqual(valueIn(before, name), valueIn(after, name)))
      .map((name) => [name, valueIn(after, name)]),
  );
}

export function asVendorData(changes: Complex): { vendor?: VendorData } {
  return isUnassigned(changes) ? {} : { vendor: { scim: changes } };
}
