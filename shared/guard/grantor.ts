import { type Subject, toKeySubject } from "../engine/subject.ts";
import type { Address } from "../model/address.ts";
import type { ApiKey } from "../model/api-key.ts";
import { EVERYTHING } from "../model/entries.ts";
import { oncePerWrite } from "./budget.ts";
import { type Holdings, hasFullAccessWhere, holdingsOfSubject, throughKey, usableAt } from "./holdings.ts";
import type { Organizations } from "./organizations.ts";

/** The caller of a write, as the grant guard sees it. */
export interface Grantor {
  subject: Subject;
  key: Pick<ApiKey, "acl" | "allowedIps" | "expiresAt"> | undefined;
  address: Address | undefined;
  now: number;
  organizations: Organizations;
}

/** What the calling user holds, or what the calling key lets through, now and from this address. */
export interface CallerGrants extends Holdings {
  isKey: boolean;
  organizations: Organizations;
}

function usableHoldings(subject: Subject, { address, now }: Grantor): Holdings {
  return usableAt(holdingsOfSubject(subject, now), now, address);
}

/** Changes `holdings` in place, because a copy would build both of its lists. */
function toCallerGrants(holdings: Holdings, { organizations }: Grantor, isKey: boolean): CallerGrants {
  return Object.assign(holdings, { isKey, organizations });
}

/** `runGuard` may run a guard again without the key, and that run reuses the indexes. A write has only one caller. */
const cachedGrants = oncePerWrite((_: Subject): { grants?: CallerGrants } => ({}));

export function userGrants(grantor: Grantor): CallerGrants {
  const cached = cachedGrants(grantor.subject);
  cached.grants ??= toCallerGrants(usableHoldings(grantor.subject, grantor), grantor, false);
  return cached.grants;
}

/**
 * What the calling key lets through, if the caller used one. A key's expiry and addresses limit only the credentials
 * that it hands out: a short-lived key may still give somebody a lasting role.
 */
export function keyGrants(grantor: Grantor, handsOutCredential: boolean): CallerGrants[] {
  const { key, subject, now } = grantor;
  if (!key) return [];
  const holdings = usableHoldings(toKeySubject(subject.user, key.acl ?? [EVERYTHING]), grantor);
  return [toCallerGrants(handsOutCredential ? throughKey(holdings, key, now) : holdings, grantor, true)];
}

/** The user's grants, and the key's if one was used. Each must cover the target by itself. */
export function callerAndKeyGrants(grantor: Grantor, handsOutCredential = false): CallerGrants[] {
  return [userGrants(grantor), ...keyGrants(grantor, handsOutCredential)];
}

/** Whether `holdings` allow everything, with no end and from any address, and so cover any target. */
export function hasPermanentFullAccess(holdings: Holdings): boolean {
  return hasFullAccessWhere(
    holdings,
    ({ period, addressLists }) => period.to === Number.POSITIVE_INFINITY && addressLists.length === 0,
  );
}
