import type { ApiKey } from "../model/api-key.ts";
import { API_KEY_FIELD_CLASSES, guardedChanges, USER_FIELD_CLASSES } from "../model/field-classes.ts";
import type { Assignment, User } from "../model/user.ts";
import { exceeds } from "../model/validity.ts";

/** No caller sets these: they follow from a change of another guarded field. */
const SIDE_EFFECTS: readonly string[] = ["sessionEpoch", "revocations"];

/** The guarded fields that a write changes, apart from side effects. */
export function userChanges(before: Partial<User> | undefined, after: Partial<User> | undefined): (keyof User)[] {
  return guardedChanges(USER_FIELD_CLASSES, before, after).filter((field) => !SIDE_EFFECTS.includes(field));
}

/** The assignments of `one` that hold at some time at which those of `other` do not. */
export function assignmentsBeyond(one: readonly Assignment[], other: readonly Assignment[]): Assignment[] {
  return one.filter((assignment) =>
    exceeds(
      assignment,
      other.find(({ role }) => role === assignment.role),
    ),
  );
}

/** Whether the write only deletes or suspends the user, shortens their validity or takes roles, profile edits aside. */
export function isUserRevocation(before: Partial<User> | undefined, after: Partial<User> | undefined): boolean {
  if (!before || !after) return before !== undefined;
  const changed = userChanges(before, after);
  const takes = (field: keyof User): boolean => {
    if (field === "status") return after.status !== "active";
    if (field === "validFrom" || field === "validTo") return !exceeds(after, before);
    return field === "assignments" && assignmentsBeyond(after.assignments ?? [], before.assignments ?? []).length === 0;
  };
  return changed.length > 0 && changed.every(takes);
}

/** Whether the write deletes the key, or does nothing to it but bring its end forward. */
export function isKeyRevocation(before: Partial<ApiKey> | undefined, after: Partial<ApiKey> | undefined): boolean {
  if (!before || !after) return before !== undefined;
  const [field, another] = guardedChanges(API_KEY_FIELD_CLASSES, before, after);
  return field === "expiresAt" && !another && !exceeds({ validTo: after.expiresAt }, { validTo: before.expiresAt });
}
