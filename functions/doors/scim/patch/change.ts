/** One operation on one value. Nothing is changed in place, so a patch that fails leaves no trace. */

import { isDeepStrictEqual } from "node:util";
import { quote } from "../../../../shared/model/errors.ts";
import { isObject } from "../../../runtime/pipeline/body.ts";
import { comparable, matches } from "../filter/match.ts";
import { conjunctsOf, type Filter } from "../filter/parse.ts";
import { type Attribute, subAttributeOf } from "../schema/attribute.ts";
import { asList, type Complex, entriesOf, isUnassigned, memberOf, withMember } from "../schema/members.ts";
import { type Path, spell } from "../schema/path.ts";
import { isPrimary, readItem, readValue, requireFew, wrongValue } from "../schema/value.ts";
import { ScimError } from "../wire/messages.ts";
import type { PatchOperation, Target } from "./read.ts";

type TargetedOperation = Target & Pick<PatchOperation, "op" | "value">;

const LABELS = ["type", "primary", "display"];

/** An object that is added or replaced changes only the parts that it names. */
function merge(current: unknown, path: Path, op: TargetedOperation["op"], value: Complex): unknown {
  const attribute = path.at(-1) as Attribute;
  requireFew(path, value);
  return entriesOf(value, spell(path)).reduce((merged: unknown, [name, member]) => {
    const part = subAttributeOf(attribute, name);
    if (!part) throw wrongValue(path, `has no attribute ${quote(name)}`);
    return changeMember(merged, { op, path: [...path, part], value: member }, path.length);
  }, current);
}

/** A value that has just become the primary takes that from the one that was. */
function withOnePrimary(path: Path, before: unknown[], after: unknown[]): unknown[] {
  requireFew(path, after);
  const [primary, ...others] = after.filter((item) => isPrimary(item) && !before.includes(item));
  if (others.length > 0) throw wrongValue(path, "must have at most one primary value");
  const isOutranked = (item: unknown): boolean => primary !== undefined && item !== primary && isPrimary(item);
  return after.map((item) => (isOutranked(item) ? withMember(item as Complex, "primary", false) : item));
}

/** Whether `item` has all that `pattern` has. */
function resembles(attribute: Attribute, item: unknown, pattern: unknown): boolean {
  if (!isObject(pattern)) return isDeepStrictEqual(item, pattern);
  return Object.entries(pattern).every(([name, value]) => {
    const part = subAttributeOf(attribute, name);
    return isDeepStrictEqual(comparable(part, memberOf(item, name)), comparable(part, value));
  });
}

function changeWhole(current: unknown, { op, path, value }: TargetedOperation): unknown {
  const attribute = path.at(-1) as Attribute;
  const isList = attribute.multiValued || Array.isArray(current);
  if (op === "remove" && (!isList || value === undefined || value === null)) return undefined;
  if (op === "remove") {
    const patterns = asList(readValue(path, value));
    return asList(current).filter((item) => !patterns.some((pattern) => resembles(attribute, item, pattern)));
  }
  if (isList && op === "add") {
    const items = asList(current);
    const added = asList(readValue(path, value)).filter(
      (each) => !items.some((item) => resembles(attribute, item, each)),
    );
    return withOnePrimary(path, items, [...items, ...added]);
  }
  const merges = !isList && isObject(value) && (attribute.type === "complex" || attribute.type === "any");
  return merges ? merge(current, path, op, value) : readValue(path, value);
}

/** Entra ID makes a first work address by writing to `emails[type eq "work"].value`. */
function seedFor(filter: Filter | undefined): Complex | undefined {
  const members = (filter ? conjunctsOf(filter) : []).map((part) =>
    part.op === "eq" && part.path.length === 1 ? [spell(part.path), part.value] : undefined,
  );
  return members.every((member) => member !== undefined) ? Object.fromEntries(members) : undefined;
}

function changeItems(current: unknown, change: TargetedOperation, depth: number): unknown {
  const { op, value } = change;
  const path = change.path.slice(0, depth + 1);
  const filter = change.filtered === depth ? change.filter : undefined;
  const isLast = depth === change.path.length - 1;
  const removes = op === "remove" || value === null;
  const changeItem = (item: unknown): unknown => {
    if (!isLast) return changeMember(item, change, depth + 1);
    if (removes) return undefined;
    const one = Array.isArray(value) && value.length === 1 ? value[0] : value;
    return isObject(one) ? merge(item, path, op, one) : readItem(path, one);
  };

  const items = asList(current);
  const chosen = new Set(items.filter((item) => !filter || matches(filter, item)));
  if (chosen.size === 0 && !removes) {
    const seed = seedFor(filter);
    const isNew = op === "add" || (!isLast && Object.keys(seed ?? {}).every((name) => LABELS.includes(name)));
    if (!seed || !isNew) throw new ScimError("noTarget", `No value of ${spell(path)} matches the path's filter.`);
    return withOnePrimary(path, items, [...items, ...asList(changeItem(seed)).filter((item) => !isUnassigned(item))]);
  }
  const isSpent = (item: unknown): boolean =>
    isUnassigned(item) || (removes && isObject(item) && Object.keys(item).every((name) => LABELS.includes(name)));
  const changed = items.flatMap((item) =>
    chosen.has(item) ? [changeItem(item)].filter((each) => !isSpent(each)) : [item],
  );
  return withOnePrimary(path, items, changed);
}

/** `parent` with the change made to its member `change.path[depth]`. */
export function changeMember(parent: unknown, change: TargetedOperation, depth = 0): Complex {
  const attribute = change.path[depth] as Attribute;
  const current = memberOf(parent, attribute.name);
  const isLast = depth === change.path.length - 1;
  const choosesItems = change.filtered === depth || (!isLast && (attribute.multiValued || Array.isArray(current)));
  const next = choosesItems
    ? changeItems(current, change, depth)
    : isLast
      ? changeWhole(current, change)
      : changeMember(current, change, depth + 1);
  const changed = withMember(isObject(parent) ? parent : {}, attribute.name, next);
  requireFew(change.path.slice(0, depth), changed);
  return changed;
}
