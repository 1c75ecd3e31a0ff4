import { foldName } from "../../../../shared/model/text.ts";
import type { Attribute } from "../schema/attribute.ts";
import { isUnassigned } from "../schema/members.ts";
import { valuesAt } from "../schema/path.ts";
import type { Filter, Literal, Operator } from "./parse.ts";

/** The form in which an attribute's values are compared and sorted. */
export function comparable(attribute: Attribute | undefined, value: unknown): unknown {
  if (typeof value !== "string") return value;
  if (attribute?.type === "dateTime") return Date.parse(value);
  return attribute?.caseExact ? value : foldName(value);
}

const TESTS: Record<Operator, (stored: Literal, wanted: Literal) => boolean> = {
  eq: (stored, wanted) => stored === wanted,
  ne: (stored, wanted) => stored !== wanted,
  co: (stored, wanted) => String(stored).includes(String(wanted)),
  sw: (stored, wanted) => String(stored).startsWith(String(wanted)),
  ew: (stored, wanted) => String(stored).endsWith(String(wanted)),
  gt: (stored, wanted) => stored > wanted,
  ge: (stored, wanted) => stored >= wanted,
  lt: (stored, wanted) => stored < wanted,
  le: (stored, wanted) => stored <= wanted,
};

/** Of several values, one that passes is enough. An absent value passes only `ne`. */
export function matches(filter: Filter, value: unknown): boolean {
  if ("filters" in filter)
    return filter.filters[filter.op === "and" ? "every" : "some"]((each) => matches(each, value));
  if (filter.op === "not") return !matches(filter.filter, value);
  const values = valuesAt(value, filter.path);
  if (filter.op === "some") return values.some((each) => matches(filter.filter, each));
  if (filter.op === "pr") return values.some((each) => each !== "" && !isUnassigned(each));
  if (values.length === 0) return filter.op === "ne";

  const attribute = filter.path.at(-1);
  const wanted = comparable(attribute, filter.value) as Literal;
  return values.some((each) => {
    const stored = comparable(attribute, each);
    return typeof stored === typeof wanted ? TESTS[filter.op](stored as Literal, wanted) : filter.op === "ne";
  });
}
