import { isDeepStrictEqual } from "node:util";
import { narrowed, narrowerWindow, takingAway } from "../../guard/narrowing.ts";
import { pick } from "../../model/field-versions.ts";
import { concerns, type Revocation } from "../../model/revocation.ts";
import type { Role, RoleDraft } from "../../model/role.ts";
import { type AssignmentDraft, setsPassword, type User, type UserDraft } from "../../model/user.ts";
import { exceeds } from "../../model/validity.ts";
import { applyFields } from "../../model/vendor-data.ts";
import { findAssignedRoles, findRoles } from "../roles/get.ts";
import type { Context } from "../runner/context.ts";

export const HELD_BACK = "Access that somebody else had taken away since this was accepted was not given back.";

/** `values`, without those that would give `current` back what `revocations` took. The same object if none would. */
function holdBack<Values extends object>(current: object, values: Values, revocations: Revocation[]): Values {
  const revoked = pick(values, (field) => revocations.some((each) => concerns(each, field)));
  const held = narrowed(current, revoked);
  if (isDeepStrictEqual({ ...values, ...held }, values)) return values;
  return { ...pick(values, (field) => !(field in held)), ...takingAway(current, revoked) } as Values;
}

/** Somebody else has replaced a password, and it may be the very one that the draft sets. */
function holdBackPassword(draft: UserDraft, revocations: Revocation[]): UserDraft {
  if (!setsPassword(draft) || !revocations.some((each) => concerns(each, "password"))) return draft;
  const { password, passwordHash, passwordIsOneTime, mustChangePassword, ...rest } = draft;
  return rest;
}

/** `holdBack` for a user's fields, password and roles. */
export async function holdBackFromUser(
  context: Context,
  user: Pick<User, "assignments">,
  draft: UserDraft,
  revocations: Revocation[],
): Promise<UserDraft> {
  const fields = holdBack(user, holdBackPassword(draft, revocations), revocations);
  if (!draft.roles || revocations.length === 0) return fields;
  const found = await findAssignedRoles(context, draft.roles);
  const roles = draft.roles.flatMap((wanted, at): AssignmentDraft[] => {
    const number = found[at]?.number;
    if (number === undefined || !revocations.some((each) => concerns(each, number))) return [wanted];
    const held = user.assignments.find(({ role }) => role === number);
    if (!held) return [];
    const asked = applyFields(held, { validFrom: wanted.validFrom, validTo: wanted.validTo });
    if (!exceeds(asked, held)) return [wanted];
    const window = narrowerWindow(held, asked);
    return window ? [{ role: wanted.role, ...window }] : [];
  });
  return isDeepStrictEqual(roles, draft.roles) ? fields : { ...fields, roles };
}

/** `holdBack` for a role's fields and juniors. */
export async function holdBackFromRole(
  context: Context,
  role: Role,
  draft: RoleDraft,
  revocations: Revocation[],
): Promise<RoleDraft> {
  const fields = holdBack({ ...role, juniors: undefined }, draft, revocations);
  if (!draft.juniors || !revocations.some((each) => concerns(each, "juniors"))) return fields;
  const found = await findRoles(context, draft.juniors);
  const juniors = draft.juniors.filter((_, at) => found[at] && role.juniors.includes(found[at].number));
  return juniors.length === draft.juniors.length ? fields : { ...fields, juniors };
}
