import { isUserRevocation, userChanges } from "../../guard/revocation.ts";
import type { Action, NamedRole } from "../../model/command.ts";
import { applyFields } from "../../model/draft.ts";
import type { Role } from "../../model/role.ts";
import type { User } from "../../model/user.ts";
import { exceeds } from "../../model/validity.ts";
import { findRole } from "../../store/roles.ts";
import { findUser } from "../../store/users.ts";
import { authorize, authorizePart, permits } from "../runner/authorize.ts";
import type { Context } from "../runner/context.ts";
import { writeParametersOf } from "../users/change.ts";
import { asTarget } from "../users/find.ts";

type Upsert = Extract<Action, { type: "user.upsert" }>;

function findEach({ store, snapshot }: Context, roles: NamedRole[]): Promise<(Role | undefined)[]> {
  return Promise.all(roles.map((role) => findRole(store, snapshot, role)));
}

/** A feed sends the whole record, so it is compared with the stored one. Suspending again counts too. */
async function onlyTakes(context: Context, before: User, { values, roles }: Upsert): Promise<boolean> {
  const { passwordHash, ...fields } = values;
  const held = before.assignments.map(({ role }) => role);
  const kept = roles ? (await findEach(context, roles)).map((role) => role?.number) : held;
  if (passwordHash !== undefined || kept.some((role) => role === undefined || !held.includes(role))) return false;
  const after = {
    ...applyFields(before, fields),
    assignments: before.assignments.filter(({ role }) => kept.includes(role)),
  };
  const suspendsAgain = values.status !== undefined && values.status !== "active";
  return isUserRevocation(before, after) || (suspendsAgain && userChanges(before, after).length === 0);
}

/**
 * Whether a command only takes access away, and the caller has the permission for it. Sending one needs none, so
 * without the second test anybody could flood the queue.
 */
export async function isPermittedRevocation(context: Context, action: Action): Promise<boolean> {
  const { store, organizationId, snapshot } = context;
  if (action.type === "role.upsert") return false;
  if (action.type === "role.delete") {
    const role = await findRole(store, snapshot, { name: action.name });
    return permits(() => authorize(context, "DeleteRole", { roleId: role?.id }));
  }

  const { username } = action;
  const user = await findUser(store, organizationId, { username });
  const target = user ? asTarget(user) : { username };
  switch (action.type) {
    case "user.delete":
      return permits(() => authorize(context, "DeleteUser", target));
    case "user.deactivate":
      return permits(() => authorizePart(context, "SuspendUser", { ...target, status: "inactive" }));
    case "role.assign":
      return (await findEach(context, action.roles)).every((role) => {
        const held = user?.assignments.find((each) => each.role === role?.number);
        const shortens = held && exceeds(held, action.window) && !exceeds(action.window, held);
        return shortens && permits(() => authorizePart(context, "AddUserRole", target, { roleId: role?.id }));
      });
    case "role.unassign":
      return (await findEach(context, action.roles)).every((role) =>
        permits(() => authorizePart(context, "RemoveUserRole", target, { roleId: role?.id })),
      );
    case "user.upsert": {
      const isPermitted = permits(() =>
        authorize(context, "PutUser", { ...target, ...writeParametersOf(action.values, user) }),
      );
      return isPermitted && user !== undefined && onlyTakes(context, user, action);
    }
  }
}
