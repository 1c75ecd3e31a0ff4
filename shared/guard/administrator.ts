import type { Subject } from "../engine/subject.ts";
import { allowsEverything } from "../model/entries.ts";
import { hasRestrictions, holdingsOfSubject, isEverything, outlineOf } from "./holdings.ts";
import type { RoleChange } from "./role.ts";

/** Whether the subject may do everything from now on, with no end, no deny to come and no role's address list. */
export function isAdministrator(subject: Subject, now: number): boolean {
  const { allows, restrictions } = outlineOf(holdingsOfSubject(subject, now));
  const ownLists = subject.addresses ? 1 : 0;
  return (
    restrictions.length === 0 &&
    allows.some(
      (grant) =>
        isEverything(grant) &&
        !grant.dormant &&
        grant.period.from <= now &&
        grant.period.to === Number.POSITIVE_INFINITY &&
        grant.addressLists.length === ownLists,
    )
  );
}

/** Whether the role gave everything, or comes to have a deny or an address list. No other change can cost an administrator. */
export function mayUnmakeAdministrator({ number, before, after }: RoleChange): boolean {
  const next = after.closure(number);
  return (
    before.closure(number)?.members.some(({ role }) => allowsEverything(role.acl)) === true ||
    (next !== undefined && (next.addressLists.length > 0 || hasRestrictions(next.members)))
  );
}
