import type { User } from "../../model/user.ts";
import { type FollowedPointer, followPointers } from "../holders.ts";
import type { Store } from "../store.ts";
import { key, range } from "../table/keys.ts";
import { type Collection, userCollection } from "./collections.ts";

/** A place in a list of assignments. One without a user or a role gives no row, but counts as a record read. */
export interface Slot extends FollowedPointer {
  role: number | undefined;
}

export interface AssignmentCollection extends Collection<Slot> {
  slotsOf(user: User): Slot[];
}

/** The direct holders of one role, by level and then by number. Every read is consistent. */
export function holderCollection(store: Store, organizationId: string, role: number): AssignmentCollection {
  return {
    async *pages(_, options) {
      for await (const batch of followPointers(store, organizationId, range.holders(organizationId, role), options)) {
        const records = batch.map((holder) => ({ ...holder, role }));
        yield { records, bytes: JSON.stringify(records).length };
      }
    },
    position: (_, { position }) => position,
    slotsOf: (user) => [{ position: key.holder(organizationId, role, user.level, user.number).sk, user, role }],
  };
}

/** Every assignment of an organization, by the user's creation and then by the role's number. */
export function assignmentCollection(store: Store, organizationId: string): AssignmentCollection {
  const users = userCollection(store, organizationId);
  const slotsOf = (user: User): Slot[] => {
    const roles = user.assignments.map(({ role }) => role).sort((one, other) => one - other);
    return (roles.length > 0 ? roles : [undefined]).map((role) => ({
      // A space sorts before every character of an id, so the users keep their order.
      position: `${users.position("creation", user)} ${String(role ?? 0).padStart(10, "0")}`,
      user,
      role,
    }));
  };
  return {
    async *pages(_, { after = "", expected }) {
      // A page may have ended among a user's roles, so the query starts just before that user.
      const before = after.split(" ")[0]?.slice(0, -1) || undefined;
      for await (const { records, bytes } of users.pages("creation", { after: before, expected })) {
        yield { records: records.flatMap(slotsOf).filter(({ position }) => position > after), bytes };
      }
    },
    position: (_, { position }) => position,
    slotsOf,
  };
}
