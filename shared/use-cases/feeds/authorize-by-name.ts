/** Commands and files find records by name. A caller who is refused must not learn from the refusal which names exist. */

import { canonicalAction } from "../../engine/aliases.ts";
import { rulesFor } from "../../engine/subject.ts";
import { DirectoryError } from "../../model/errors.ts";
import { foldCase } from "../../model/text.ts";
import { findRole } from "../../store/roles.ts";
import { authorize, authorizePart, refusalOf, type Target } from "../runner/authorize.ts";
import type { Context } from "../runner/context.ts";

/** Authorizes a create or an update. A refusal is worded from `asSent`, the part of `target` that the caller sent. */
export function authorizeSave(
  context: Context,
  permission: `${"Post" | "Put"}${"User" | "Role"}`,
  target: Target,
  asSent: Target = {},
): void {
  const actual = refusalOf(() => authorize(context, permission, target));
  if (!actual) return;
  const kind = permission.endsWith("User") ? "User" : "Role";
  const { message } =
    refusalOf(() => authorize(context, `Put${kind}`, asSent)) ??
    refusalOf(() => authorize(context, `Post${kind}`, asSent)) ??
    actual;
  throw new DirectoryError("forbidden", `${message} An update needs Put${kind}, and a new record Post${kind}.`);
}

/** For a role that does not exist yet. A permission that is scoped by role will do if it names an unused id. */
export async function authorizeForMissingRole(
  context: Context,
  part: "AddUserRole" | "RemoveUserRole",
  user: Target,
): Promise<void> {
  const { store, snapshot, actor, now } = context;
  const refusalFor = (roleId?: string): Error | undefined =>
    refusalOf(() => authorizePart(context, part, user, { roleId }));
  const refusal = refusalFor();
  if (!refusal) return;
  // Taken as text, a pattern is one of the ids that it matches.
  const ids = [actor.subject, ...(actor.keySubject ? [actor.keySubject] : [])]
    .flatMap((side) => [...rulesFor(side, canonicalAction(part), now)])
    .flatMap(({ entry }) => Object.entries(entry.scope))
    .flatMap(([name, values]) => (foldCase(name) === "roleid" ? values : []));
  const allowed = [...new Set(ids)].filter((id) => !refusalFor(id));
  const roles = await Promise.all(allowed.map((id) => findRole(store, snapshot, { id })));
  if (!roles.includes(undefined)) throw refusal;
}
