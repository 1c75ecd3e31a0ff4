import type { Caller } from "../../model/caller.ts";
import {
  checkChosenId,
  checkPrecondition,
  type Edit,
  type Outcome,
  type Precondition,
  toDraft,
} from "../../model/draft.ts";
import { newId } from "../../model/ids.ts";
import type { Role, RoleDraft, RoleRef } from "../../model/role.ts";
import { findRole } from "../../store/roles.ts";
import type { Directory } from "../../store/store.ts";
import { authorize, type Disclosure, isWithheld, refuseIfDenied, type Withholdable } from "../runner/authorize.ts";
import { commit, outcomeOf } from "../runner/commit.ts";
import { type Context, runAsCaller } from "../runner/context.ts";
import { planNewRole, planRoleUpdate, type RolePlan } from "./change.ts";
import { findAuthorizedRole, type RoleView, type RoleViewOptions, viewRole } from "./get.ts";

interface SavedRole extends RoleView, Withholdable {
  outcome: Outcome;
  /** The juniors of which the reply must hold nothing but the id. */
  withheldJuniors: Role[];
}

interface SaveRoleOptions extends RoleViewOptions {
  precondition?: Precondition;
  disclosure?: Disclosure;
}

/** What an edit is shown of the stored role. */
export type CurrentRole = Pick<RoleView, "role" | "juniors">;

async function commitPlan(context: Context, plan: Promise<RolePlan>, options: SaveRoleOptions): Promise<SavedRole> {
  const { role, change } = await plan;
  const outcome = outcomeOf(change);
  const withholds = ({ id }: Role): boolean => isWithheld(context, "GetRole", { roleId: id }, options.disclosure);
  const isRoleWithheld = outcome !== "created" && withholds(role);
  const view = await viewRole(context, role, isRoleWithheld ? {} : options);
  if (change) await commit(context, change);
  return { ...view, outcome, isWithheld: isRoleWithheld, withheldJuniors: view.juniors.filter(withholds) };
}

async function update(
  context: Context,
  before: Role,
  edit: Edit<RoleDraft, CurrentRole>,
  options: SaveRoleOptions,
): Promise<SavedRole> {
  const current = { role: before, juniors: await context.snapshot.roles(before.juniors) };
  return commitPlan(context, planRoleUpdate(context, before, toDraft(edit, current)), options);
}

export function createRole(
  directory: Directory,
  caller: Caller,
  draft: RoleDraft,
  options: RoleViewOptions = {},
): Promise<SavedRole> {
  return runAsCaller(directory, caller, (context) => {
    const id = newId("role");
    authorize(context, "PostRole", { roleId: id });
    return commitPlan(context, planNewRole(context, id, draft), options);
  });
}

export function updateRole(
  directory: Directory,
  caller: Caller,
  ref: RoleRef,
  edit: Edit<RoleDraft, CurrentRole>,
  options: SaveRoleOptions = {},
): Promise<SavedRole> {
  return runAsCaller(directory, caller, async (context) => {
    const before = await findAuthorizedRole(context, "PutRole", ref);
    checkPrecondition("role", before, options.precondition);
    return update(context, before, edit, options);
  });
}

/** Updates the role with this id, or creates one. */
export async function putRole(
  directory: Directory,
  caller: Caller,
  id: string,
  edit: Edit<RoleDraft, CurrentRole | undefined>,
  options: SaveRoleOptions = {},
): Promise<SavedRole> {
  checkChosenId(id);
  return runAsCaller(directory, caller, async (context) => {
    authorize(context, "PutRole", { roleId: id });
    const before = await findRole(context.store, context.snapshot, { id });
    checkPrecondition("role", before, options.precondition);
    if (before) return update(context, before, edit, options);
    refuseIfDenied(context, "PostRole", { roleId: id });
    return commitPlan(context, planNewRole(context, id, toDraft(edit, undefined)), options);
  });
}
