import { isDeepStrictEqual } from "node:util";
import * as z from "zod";
import { parseNetwork } from "../../../../shared/model/address.ts";
import { USER_DEFAULTS, type User, type UserDraft, type UserFieldNames } from "../../../../shared/model/user.ts";
import { replaceAcl } from "../acl/replace.ts";
import { showAcl } from "../acl/show.ts";
import { badSyntax, choice, type Item, List, Mandatory, Text } from "../wire/parameters.ts";
import { onOneLine, type Properties } from "../wire/response.ts";

/** The parameter for each field. `presentRoleUser` and `toUserDraft` carry them, and errors name them so. */
// biome-ignore format: the fields that this door lacks share lines
export const USER_NAMES: UserFieldNames = {
  username: "ROLEID",
  description: "DESCRIPTION",
  status: "STATUS",
  defaultPolicy: "DEFAULTPOLICY",
  allowedIps: "ALLOWEDIP",
  permissions: "ACL",
  acl: "ACL",
  vendor: "ACL",
  externalId: null, email: null, alternateEmail: null, firstName: null, lastName: null, displayName: null,
  title: null, businessPhone: null, mobilePhone: null, faxNumber: null, country: null, timeZone: null, level: null,
  validFrom: null, validTo: null,
};

export const OneRoleUser = z.strictObject({ ROLEID: Mandatory, SUBUSER: Text.optional() });

export const RoleUserSettings = OneRoleUser.extend({
  PASSWORD: z.string().optional(),
  DESCRIPTION: List,
  ACL: List,
  ALLOWEDIP: List,
  STATUS: choice("active", "inactive").optional(),
  DEFAULTPOLICY: choice("allow", "deny").optional(),
});
type RoleUserSettings = z.infer<typeof RoleUserSettings>;

export function descriptionLines({ description }: Pick<User, "description">): string[] {
  return description ? description.split(/\r\n|[\n\r\u0085\u2028\u2029]/) : [];
}

export function formatDate(time: number): string {
  return new Date(time).toISOString().slice(0, 19).replace("T", " ");
}

/** The vendor has no word for `pending-confirmation`. Such a user can do nothing, like an inactive one. */
export function statusOf({ status }: Pick<User, "status">): string {
  return status === "active" ? "ACTIVE" : "INACTIVE";
}

/** An addition of ours, so that a caller can tell when ACL is not the whole of the user's entries. */
export function hiddenEntries(hidden: number): Properties {
  return hidden > 0 ? { HIDDENENTRIES: [hidden] } : {};
}

export function presentRoleUser(user: User): Properties {
  const { lines, hidden } = showAcl(user);
  return {
    STATUS: [statusOf(user)],
    DEFAULTPOLICY: [user.defaultPolicy.toUpperCase()],
    OTPSTATUS: [user.secondFactor ? "ACTIVE" : "INACTIVE"],
    CREATEDDATE: [formatDate(user.createdAt)],
    UPDATEDDATE: [formatDate(user.updatedAt)],
    ALLOWEDIP: user.allowedIps ?? [],
    ...hiddenEntries(hidden),
    ACL: lines,
    // Last, so that what the Node client deletes between two braces can only be description.
    DESCRIPTION: descriptionLines(user),
  };
}

/** Lines lose their indent, their kind of line end and control characters on the wire: that alone is no change. */
function toDescription(items: Item[], stored: Pick<User, "description">): string | null {
  const shown = descriptionLines(stored).map((line) => onOneLine(line).trim());
  const lines = items.map(({ text }) => text);
  if (isDeepStrictEqual(lines, shown)) return stored.description;
  return lines.some((line) => line !== "") ? lines.join("\n") : null;
}

function toAddresses(items: Item[]): string[] | null {
  const given = items.filter(({ text }) => text !== "");
  const bad = given.find(({ text }) => parseNetwork(text) === undefined);
  if (bad) throw badSyntax(bad.name, "must be an IP address or a CIDR block");
  return given.length === 0 ? null : given.map(({ text }) => text);
}

/** What is not sent, or is sent as it was shown, keeps its stored value. */
export function toUserDraft(given: RoleUserSettings, stored: typeof USER_DEFAULTS = USER_DEFAULTS): UserDraft {
  return {
    password: given.PASSWORD,
    status: given.STATUS === "inactive" && stored.status !== "active" ? stored.status : given.STATUS,
    defaultPolicy: given.DEFAULTPOLICY,
    description: given.DESCRIPTION && toDescription(given.DESCRIPTION, stored),
    allowedIps: given.ALLOWEDIP && toAddresses(given.ALLOWEDIP),
    ...(given.ACL && replaceAcl(stored, given.ACL)),
  };
}
