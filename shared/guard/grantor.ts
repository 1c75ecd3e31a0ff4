import { type Subject, toKeySubject } from "../engine/subject.ts";
import { type Address, admits } from "../model/address.ts";
import type { ApiKey } from "../model/api-key.ts";
import { EVERYTHING } from "../model/entries.ts";
import { isEverything } from "./cover.ts";
import { type Holdings, holdingsOfSubject, throughKey } from "./holdings.ts";
import type { Organizations } from "./organizations.ts";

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
function usableSide(subject: Subject, { address, now, organizations }: Grantor, isKey: boolean): Side {
  const { allows, restrictions } = holdingsOfSubject(subject, now);
  return {
    allows: allows.filter(
      ({ dormant, period, addressLists }) =>
        !dormant && period.from <= now && addressLists.every((list) => admits(list, address)),
    ),
    restrictions,
    isKey,
    organizations,
  };
}

export function userSide(grantor: Grantor): Side {
  return usableSide(grantor.subject, grantor, false);
}

/**
 * What the calling key lets through, if the caller used one. A key's expiry and addresses bind only the credentials
 * that it hands out: a short-lived key may still give somebody a lasting role.
 */
export function keySide(grantor: Grantor, handsOutCredential: boolean): Side[] {
  const { key, subject, now } = grantor;
  if (!key) return [];
  const side = usableSide(toKeySubject(subject.user, key.acl ?? [EVERYTHING]), grantor, true);
  return [handsOutCredential ? { ...side, ...throughKey(side, key, now) } : side];
}

/** Each of these must cover the target. */
export function sidesOf(grantor: Grantor, handsOutCredential = false): Side[] {
  return [userSide(grantor), ...keySide(grantor, handsOutCredential)];
}

/** Whether `side` covers any target at all. */
export function isBoundless({ allows, restrictions }: Holdings): boolean {
  return (
    restrictions.length === 0 &&
    allows.some(
      (claim) => isEverything(claim) && claim.period.to === Number.POSITIVE_INFINITY && claim.addressLists.length === 0,
    )
  );
}
