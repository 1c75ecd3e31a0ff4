import { admits } from "../model/address.ts";
import type { Entry } from "../model/entry.ts";
import type { AccessRequest } from "./request.ts";
import { scopeMatches } from "./rule.ts";
import type { RolePath } from "./rule-list.ts";
import { rulesFor, type Subject } from "./subject.ts";

/** Why a subject may do nothing at all. */
const BLOCK_REASONS = ["unknown-subject", "inactive", "not-yet-valid", "expired", "address-not-allowed"] as const;
export type BlockReason = (typeof BLOCK_REASONS)[number];

export const REASONS = [
  ...BLOCK_REASONS,
  "denied-by-entry",
  "missing-parameter",
  "allowed-by-entry",
  "allowed-by-default",
  "denied-by-default",
] as const;

/** Why an assigned role's allows do not count. */
export const WITHHELD_CAUSES = ["level-too-low", "address-not-allowed"] as const;
type WithheldCause = (typeof WITHHELD_CAUSES)[number];

export interface Decision {
  allowed: boolean;
  reason: (typeof REASONS)[number];
  /** The entry that decided. */
  entry?: Entry;
  /** The roles from the assigned one down to the one that has the entry; empty for the user's own. */
  roles?: readonly string[];
  /** The required parameter that was absent. */
  parameter?: string;
  /** An allow that matched and did not count. */
  withheld?: { cause: WithheldCause; roles: readonly string[]; entry: Entry };
}

export function blockReason(
  { user, addresses }: Subject,
  { address, time }: Pick<AccessRequest, "address" | "time">,
): BlockReason | undefined {
  if (user.status !== "active") return "inactive";
  if (user.validFrom !== null && time < user.validFrom) return "not-yet-valid";
  if (user.validTo !== null && time >= user.validTo) return "expired";
  return admits(addresses, address) ? undefined : "address-not-allowed";
}

export function withheldCause(
  { requiredLevel, addressLists }: RolePath,
  subject: Subject,
  request: AccessRequest,
): WithheldCause | undefined {
  if (subject.level < requiredLevel) return "level-too-low";
  for (const list of addressLists) if (!admits(list, request.address)) return "address-not-allowed";
  return undefined;
}

/** Decides by the four steps of `docs/reference/access-rules.md`. It does no I/O and reads no clock. */
export function decide(subject: Subject | undefined, request: AccessRequest): Decision {
  if (!subject) return { allowed: false, reason: "unknown-subject" };
  const blockedBy = subject.isUnconditional ? undefined : blockReason(subject, request);
  if (blockedBy) return { allowed: false, reason: blockedBy };

  let allow: Decision | undefined;
  let withheld: Decision["withheld"];
  for (const match of rulesFor(subject, request.action, request.time)) {
    const { denies, required, roles, entry } = match;
    for (let index = 0; index < required.length; index++) {
      if (request.parameters.has(required[index] ?? "")) continue;
      return { allowed: false, reason: "missing-parameter", parameter: entry.required?.[index], roles, entry };
    }
    if ((allow && !denies) || !scopeMatches(match, request, subject.user)) continue;
    if (denies) return { allowed: false, reason: "denied-by-entry", roles, entry };
    const cause = withheldCause(match, subject, request);
    if (cause) withheld ??= { cause, roles, entry };
    else allow = { allowed: true, reason: "allowed-by-entry", roles, entry };
  }

  if (allow) return allow;
  if (subject.allowsByDefault) return { allowed: true, reason: "allowed-by-default" };
  return withheld
    ? { allowed: false, reason: "denied-by-default", withheld }
    : { allowed: false, reason: "denied-by-default" };
}
