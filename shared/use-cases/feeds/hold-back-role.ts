import { concerns, type Revocation } from "../../model/revocation.ts";
import type { Role, RoleDraft } from "../../model/role.ts";
import { findRoles } from "../roles/find.ts";
import type { Context } from "../runner/context.ts";
import { holdBack } from "./hold-back.ts";

/** `draft`, without what would give the role back something that `revocations` took. Unchanged if nothing would. */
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
