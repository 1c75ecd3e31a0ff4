import { createHash } from "node:crypto";
import type { Precondition } from "../../../../shared/model/draft.ts";
import { invalid } from "../../../../shared/model/errors.ts";
import type { User, UserDraft, UserFieldNames } from "../../../../shared/model/user.ts";
import type { UserRow } from "../../../../shared/use-cases/users/get.ts";
import { isObject } from "../../../runtime/pipeline/body.ts";
import type { HttpRequest } from "../../../runtime/pipeline/request.ts";
import { asList, type Complex, withoutUnassigned } from "../schema/members.ts";
import { GROUP, USER } from "../schema/types.ts";
import { locationOf, ScimError } from "../wire/messages.ts";
import { CONTACT_LISTS, joinList, splitList } from "./contacts.ts";
import { type Resource, toResource } from "./resource.ts";
import { asVendorData, differences, readStored } from "./stored.ts";

/** `attributesOf` and `split` carry these, and `contacts.ts` those that lie in lists. Errors name them so. */
// biome-ignore format: the fields that this door lacks share lines
export const USER_NAMES: UserFieldNames = {
  username: "userName",
  externalId: "externalId",
  firstName: "name.givenName",
  lastName: "name.familyName",
  displayName: "displayName",
  title: "title",
  timeZone: "timezone",
  status: "active",
  email: "emails.value",
  alternateEmail: "emails.value",
  businessPhone: "phoneNumbers.value",
  mobilePhone: "phoneNumbers.value",
  faxNumber: "phoneNumbers.value",
  country: "addresses.country",
  vendor: "body",
  description: null, level: null, validFrom: null, validTo: null, allowedIps: null, permissions: null, acl: null,
  defaultPolicy: null,
};

function attributesOf(user: User): Complex {
  const stored = user.vendor.scim ?? {};
  const listsFrom = (source: Complex): Complex =>
    Object.fromEntries(CONTACT_LISTS.map((list) => [list.name, joinList(list, source[list.name], user)]));
  const others = { ...listsFrom({}), ...readStored(USER, { ...stored, ...listsFrom(stored) }) };
  return withoutUnassigned({
    ...others,
    userName: user.username,
    name: withoutUnassigned({ ...(others.name as Complex), givenName: user.firstName, familyName: user.lastName }),
    displayName: user.displayName,
    title: user.title,
    timezone: user.timeZone,
    active: user.status === "active",
  });
}

export function presentUser({ user, roles }: UserRow, request: HttpRequest): Resource {
  const groups = roles.map(({ role: { id, name } }) => ({
    value: id,
    $ref: locationOf(request, GROUP.endpoint, id),
    display: name,
    type: "direct",
  }));
  // Renaming or deleting a role changes `groups`, and not the user's revision.
  const names = roles.map(({ role }) => role.name).join("\n");
  const version = `${user.revision}${names && `.${createHash("sha256").update(names).digest("hex").slice(0, 8)}`}`;
  return toResource(request, USER, user, version, withoutUnassigned({ ...attributesOf(user), groups }));
}

/** A write depends on the revision alone. */
export function onRevision({ oneOf, noneOf }: Precondition): Precondition {
  const cut = (tags: Precondition["oneOf"]) =>
    typeof tags === "object" ? tags.map((tag) => tag.replace(/\..*/, "")) : tags;
  return { oneOf: cut(oneOf), noneOf: cut(noneOf) };
}

/** A resource as the directory's fields, and the rest. */
function split(resource: Complex): { fields: Complex; rest: Complex } {
  const { schemas, id, meta, groups, password, active, userName, name, displayName, title, timezone, ...rest } =
    resource;
  const { givenName, familyName, ...restOfName } = isObject(name) ? name : {};
  const fields = { username: userName, firstName: givenName, lastName: familyName, displayName, title };
  const lists = CONTACT_LISTS.map((list) => ({
    name: list.name,
    ...splitList(list, asList(rest[list.name]).filter(isObject)),
  }));
  return {
    fields: Object.assign(fields, { timeZone: timezone || undefined }, ...lists.map((list) => list.fields)),
    rest: { ...rest, name: restOfName, ...Object.fromEntries(lists.map((list) => [list.name, list.rest])) },
  };
}

function statusFor(active: unknown, current: User | undefined): UserDraft["status"] {
  if (active === undefined) return undefined;
  if (current?.status !== "pending-confirmation") return active ? "active" : "inactive";
  // Made inactive, the user would be confirmed by the next `true`.
  if (!active) return undefined;
  throw new ScimError("mutability", "active: the user awaits confirmation. Set their status through the REST API.");
}

/** Only what differs from `current` is written, so whatever SCIM shows inexactly, or not at all, stays as it is. */
export function toUserDraft(resource: Complex, current?: User): UserDraft {
  if (resource.userName === undefined) throw invalid("username", "missing", "is required");
  const shown = current ? attributesOf(current) : {};
  const [before, after] = [split(shown), split(resource)];
  const [fields, rest] = [differences(before.fields, after.fields), differences(before.rest, after.rest)];
  const changed = differences(shown, resource);
  // A list that changes is taken whole, since its values may have come to lie in other fields than a fresh one's would.
  for (const { name, slots } of CONTACT_LISTS.filter(({ name }) => name in changed)) {
    for (const { field } of slots) fields[field] = after.fields[field];
    rest[name] = changed[name] && after.rest[name];
  }
  return {
    ...fields,
    ...asVendorData(rest),
    status: statusFor(resource.active, current),
    password: resource.password as string | undefined,
  };
}
