/** Splits the change of an access field into the part that takes access away, and the rest. */
import { isDeepStrictEqual } from "node:util";
import { ActionIndex } from "../engine/acl.ts";
import { parsePattern } from "../engine/pattern.ts";
import { encloses, toAddressList } from "../model/address.ts";
import type { Entry } from "../model/entry.ts";
import type { Level } from "../model/fields.ts";
import type { RevokedItem } from "../model/revocation.ts";
import type { Role } from "../model/role.ts";
import { foldCase } from "../model/text.ts";
import type { Assignment, User } from "../model/user.ts";
import { endsBeforeItStarts, type Validity } from "../model/validity.ts";
import { assignmentsBeyond } from "./revocation.ts";

function scopeFits(inner: Entry, outer: Entry): boolean {
  const keys = Object.entries(outer.scope);
  if (keys.length > 0 && inner.ignoreCase && !outer.ignoreCase) return false;
  return keys.every(
    ([key, values]) => Object.hasOwn(inner.scope, key) && inner.scope[key]?.every((value) => values.includes(value)),
  );
}

/** Keeps the permissions of an entry that one of `others` includes, or the rest. An entry with none left is dropped. */
function filterPermissions(others: Entry[], keeps: "included" | "rest"): (entry: Entry) => Entry[] {
  const index = new ActionIndex<Entry>();
  for (const other of others) for (const each of other.permissions) index.add(parsePattern(foldCase(each)), other);
  return (entry) => {
    const isIncluded = (permission: string): boolean =>
      index.find(parsePattern(foldCase(permission)).join("\0")).some((other) => scopeFits(entry, other));
    const permissions = entry.permissions.filter((each) => isIncluded(each) === (keeps === "included"));
    return permissions.length > 0 ? [{ ...entry, permissions }] : [];
  };
}

const restricts = ({ effect, required }: Entry): boolean => effect === "deny" || Boolean(required?.length);
const allowsOf = (acl: Entry[]): Entry[] => acl.filter(({ effect }) => effect !== "deny");

/** Those of `entries` that `others` do not have word for word. */
function missingFrom(others: Entry[], entries: Entry[]): Entry[] {
  const known = new Set(others.map((entry) => JSON.stringify(entry)));
  return entries.filter((entry) => !known.has(JSON.stringify(entry)));
}

/** What both allow, under the denies of either. */
function narrowerAcl(current: Entry[], wanted: Entry[]): Entry[] {
  const added = missingFrom(current, wanted);
  const removed = missingFrom(wanted, current);
  const lost = allowsOf(removed).flatMap(filterPermissions(allowsOf(wanted), "rest"));
  if (lost.length === 0 && !added.some(restricts)) return current;
  const [newAllows, held] = [new Set(allowsOf(added)), filterPermissions(allowsOf(current), "included")];
  const kept = wanted.flatMap((entry) => (newAllows.has(entry) ? held(entry) : entry));
  const remaining = allowsOf(removed)
    .flatMap(filterPermissions(allowsOf(wanted), "included"))
    .flatMap(filterPermissions(allowsOf(kept), "rest"));
  return [...kept, ...remaining, ...removed.filter(({ effect }) => effect === "deny")];
}

function narrowerPermissions(current: string[], wanted: string[]): string[] {
  const acl = narrowerAcl([{ permissions: current, scope: {} }], [{ permissions: wanted, scope: {} }]);
  return acl.flatMap(({ permissions }) => permissions);
}

/** The addresses in both lists. If there are none, the wanted list is kept, because an empty one admits everybody. */
function narrowerAddresses(current: string[] | null, wanted: string[] | null): string[] | null {
  if (!wanted?.length) return current;
  if (!current?.length) return wanted;
  const within = (texts: string[], outer: string[]): string[] => {
    const networks = toAddressList(outer) ?? [];
    return texts.filter((text) => encloses(networks, toAddressList([text]) ?? []));
  };
  if (within(current, wanted).length === current.length) return current;
  const shared = [...new Set([...within(wanted, current), ...within(current, wanted)])];
  return shared.length > 0 ? shared : wanted;
}

const later = (one: number | null, other: number | null): number | null =>
  one === null || (other !== null && other > one) ? other : one;
const earlier = (one: number | null, other: number | null): number | null =>
  one === null || (other !== null && other < one) ? other : one;

type Fields = User & Role;

const NARROWER: { [Field in keyof Fields]?: (current: Fields[Field], wanted: Fields[Field]) => Fields[Field] } = {
  status: (current, wanted) => (current === "active" ? wanted : current),
  validFrom: later,
  validTo: earlier,
  level: (current, wanted) => Math.min(current, wanted) as Level,
  defaultPolicy: (current, wanted) => (current === "deny" ? current : wanted),
  permissions: narrowerPermissions,
  acl: narrowerAcl,
  allowedIps: narrowerAddresses,
  requiredLevel: (current, wanted) => Math.max(current, wanted) as Level,
  juniors: (current, wanted) => current.filter((number) => wanted.includes(number)),
};

type Values = Record<string, unknown>;

/** The access fields of `wanted`, changed so that they take away from `current` what they would, and add nothing. */
export function narrowed<Wanted extends object>(current: object, wanted: Wanted): Partial<Wanted> {
  const entries = Object.entries(NARROWER as Record<string, (current: unknown, wanted: unknown) => unknown>)
    .map(([field, narrower]) => ({ field, narrower, from: (current as Values)[field], to: (wanted as Values)[field] }))
    .filter(({ from, to }) => from !== undefined && to !== undefined)
    .map(({ field, narrower, from, to }) => [field, isDeepStrictEqual(from, to) ? from : narrower(from, to)]);
  return Object.fromEntries(entries);
}

/** Like `narrowed`, without the fields that would stay as they are. */
export function takingAway<Wanted extends object>(current: object, wanted: Wanted): Partial<Wanted> {
  const entries = Object.entries(narrowed(current, wanted));
  const taking = entries.filter(([field, value]) => !isDeepStrictEqual(value, (current as Values)[field]));
  return Object.fromEntries(taking) as Partial<Wanted>;
}

/** Undefined if the two share no time. */
export function narrowerWindow(current: Validity, wanted: Validity): Validity | undefined {
  const [validFrom, validTo] = [later(current.validFrom, wanted.validFrom), earlier(current.validTo, wanted.validTo)];
  return endsBeforeItStarts({ validFrom, validTo }) ? undefined : { validFrom, validTo };
}

/** Every write is compared, and the cost grows with the product of two ACLs. Past this size, any change is a loss. */
const BYTES_COMPARED = 20_000;

/** What a write takes from a user or a role. */
export function takenFrom<Stored extends User | Role>(before: Stored, after: Stored): RevokedItem[] {
  const held = (record: User | Role): Assignment[] => ("assignments" in record ? record.assignments : []);
  const lost = assignmentsBeyond(held(before), held(after));
  const large = (["acl", "permissions"] as const).filter((field) => {
    const [from, to] = [before, after].map((record) => JSON.stringify(Reflect.get(record, field) ?? []));
    return from !== to && Math.min(from?.length ?? 0, to?.length ?? 0) > BYTES_COMPARED;
  });
  const compared = { ...after, ...Object.fromEntries(large.map((field) => [field, undefined])) };
  return [...Object.keys(takingAway(before, compared)), ...large, ...lost.map(({ role }) => role)];
}
