import { LEVELS } from "../../../../shared/model/fields.ts";
import type { Fields } from "../wire/document.ts";
import type { Call } from "../wire/query.ts";

export type Domain = Record<number | string, string>;

/** The vendor publishes no numbers for the levels, and no values for a role's status or scope. These are ours. */
export const USER_LEVELS: Domain = {
  [LEVELS.portalUser]: "Portal user",
  [LEVELS.user]: "User",
  [LEVELS.partner]: "Partner",
  [LEVELS.administrator]: "Administrator",
};
export const ROLE_STATUSES: Domain = { 4: "Active" };
export const ROLE_SCOPES: Domain = { Company: "The role applies in the whole company" };
export const USER_STATUSES: Domain = { 2: "Invited", 4: "Active", 9: "Inactive" };
export const ASSIGNMENT_STATUSES: Domain = { 3: "Not yet active", 4: "Active", 9: "Ended" };

/** By object and field. */
export const DOMAINS = new Map([
  ["Role.Status", ROLE_STATUSES],
  ["Role.Scope", ROLE_SCOPES],
  ["Role.RequiredUserLevel", USER_LEVELS],
  ["Duty.Status", ROLE_STATUSES],
  ["Duty.RequiredUserLevel", USER_LEVELS],
  ["User.Status", USER_STATUSES],
  ["User.UserLevel", USER_LEVELS],
  ["UserAssignment.Status", ASSIGNMENT_STATUSES],
]);

/** A field, followed by its description if `$showDomainDescriptions` asks for that. */
export function described({ query }: Call, name: string, value: number | string, domain: Domain): Fields {
  const isWanted = query.$showDomainDescriptions?.toLowerCase() === "true";
  return { [name]: value, ...(isWanted && { [`${name}Description`]: domain[value] }) };
}
