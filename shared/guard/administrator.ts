import type { Subject } from "../engine/subject.ts";
import { allowsEverything } from "../model/entries.ts";
import { hasFullAccessWhere, hasRestrictions, holdingsOfSubject } from "./holdings.ts";
import type { RoleChange } from "./role.ts";

/** Whether the subject may do everything from now on: no end, no deny now or later, and no address list from a role. */
export function isAdministrator(subject: Subject, now: number): boolean {
  const ownLists = subject.addresses ? 1 : 0;
  return hasFullAccessWhere(
    holdingsOfSubject(subject, now),
    ({ dormant, period, addressLists }) =>
      !dormant && period.from <= now && period.to === Number.POSITIVE_INFINITY && addressLists.length === ownLists,
  );
}

/** Only a role that allowed everything, or that gets a deny or an address list, can unmake an administrator. */
export function mayUnmakeAdministrator({ number, before, after }: RoleChange): boolean {
  const next = after.closure(number);
  return (
    before.closure(number)?.members.some(({ role }) => allowsEverything(role.acl)) === true ||
    (next !== undefined && (next.addressLists.length > 0 || hasRestrictions(next.members)))
  );
}
