import { type Subject, toKeySubject } from "../engine/subject.ts";
import { type Address, admits } from "../model/address.ts";
import type { ApiKey } from "../model/api-key.ts";
import { EVERYTHING } from "../model/entries.ts";
import { memoize } from "../model/memoize.ts";
import { oncePerWrite } from "./budget.ts";
import { type Holdings, holdingsOfSubject, isEverything, outlineOf, throughKey, withReach } from "./holdings.ts";
import type { Organizations } from "./organizations.ts";
import type { Reach } from "./time-and-address.ts";

/** The caller of a write, as the grant guard sees it. */
export interface Grantor {
  subject: Subject;
  key: Pick<ApiKey, "acl" | "allowedIps" | "expiresAt"> | undefined;
  address: Address | undefined;
  now: number;
  organizations: Organizations;
}

/** What the calling user holds, or what the calling key lets through. */
export interface Side extends Holdings {
  isKey: boolean;
  organizations: Organizations;
}

/** Only what `subject` could use at this moment, from this address. Its restrictions count whenever they apply. */
function usableHoldings(subject: Subject, { address, now }: Grantor): Holdings {
  const isAdmitted = memoize((lists: Reach["addressLists"]) => lists.every((list) => admits(list, address)));
  return withReach(holdingsOfSubject(subject, now), (allows) =>
    allows.filter(({ dormant, period, addressLists }) => !dormant && period.from <= now && isAdmitted(addressLists)),
  );
}

/** In place, since a copy would work out all that is held. */
function toSide(holdings: Holdings, { organizations }: Grantor, isKey: boolean): Side {
  return Object.assign(holdings, { isKey, organizations });
}

/** By subject, so that a second run without the key finds the first one's indexes. A write has one caller. */
const keptSide = oncePerWrite((_: Subject): { side?: Side } => ({}));

export function userSide(grantor: Grantor): Side {
  const kept = keptSide(grantor.subject);
  kept.side ??= toSide(usableHoldings(grantor.subject, grantor), grantor, false);
  return kept.side;
}

/**
 * What the calling key lets through, if the caller used one. A key's expiry and addresses bind only the credentials
 * that it hands out: a short-lived key may still give somebody a lasting role.
 */
export function keySide(grantor: Grantor, handsOutCredential: boolean): Side[] {
  const { key, subject, now } = grantor;
  if (!key) return [];
  const holdings = usableHoldings(toKeySubject(subject.user, key.acl ?? [EVERYTHING]), grantor);
  return [toSide(handsOutCredential ? throughKey(holdings, key, now) : holdings, grantor, true)];
}

/** Each of these must cover the target. */
export function callerAndKeyGrants(grantor: Grantor, handsOutCredential = false): Side[] {
  return [userSide(grantor), ...keySide(grantor, handsOutCredential)];
}

/** Whether `side` covers any target at all. */
export function hasPermanentFullAccess(side: Holdings): boolean {
  const { allows, restrictions } = outlineOf(side);
  return (
    restrictions.length === 0 &&
    allows.some(
      (grant) => isEverything(grant) && grant.period.to === Number.POSITIVE_INFINITY && grant.addressLists.length === 0,
    )
  );
}
