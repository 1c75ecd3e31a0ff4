import { isBuiltInRole } from "../../model/built-in-roles.ts";
import { checkChosenId } from "../../model/draft.ts";
import { invalid, quote } from "../../model/errors.ts";
import { newId } from "../../model/ids.ts";
import type { Role } from "../../model/role.ts";
import { foldName } from "../../model/text.ts";
import { readFieldVersions } from "../../store/field-versions.ts";
import { findRole } from "../../store/roles.ts";
import { authorizeSave } from "../feeds/authorize-by-name.ts";
import { HELD_BACK, holdBackFromRole } from "../feeds/hold-back.ts";
import { planNewRole, planRoleUpdate } from "../roles/change.ts";
import { refuseIfDenied } from "../runner/authorize.ts";
import { type DeferredContext, revokedMeanwhile } from "../runner/deferred.ts";
import { deletedMeanwhile, OTHER_ID, type RowPlan, unlessInvisible } from "./plan.ts";
import type { ImportedRole } from "./source.ts";

export async function planRoleRow(context: DeferredContext, { name, id, translate }: ImportedRole): Promise<RowPlan> {
  const { store, organizationId, snapshot } = context;
  const wanted = translate();
  const [byName, byId] = await Promise.all([
    findRole(store, snapshot, { name }),
    id === undefined ? undefined : findRole(store, snapshot, { id }),
  ]);
  // Every organization has the built-in roles under the same ids, whatever it has named them.
  const before = byId && isBuiltInRole(byId.number) ? byId : byName;
  const versions = await readFieldVersions(store, { organizationId, kind: "role", name: before?.name ?? name });
  const revocations = await revokedMeanwhile(context, versions);
  if (before) {
    authorizeSave(context, "PutRole", { roleId: before.id });
    const draft = await holdBackFromRole(context, before, wanted, revocations);
    const spelling = foldName(name) === foldName(before.name) ? before.name : name;
    const { role, change } = await planRoleUpdate(context, before, { ...draft, name: spelling });
    const visiblePart = (each: Role): Role => ({
      ...each,
      juniors: each.juniors.filter((junior) => snapshot.graph.role(junior)),
    });
    return {
      change: unlessInvisible(change, before, role, visiblePart),
      notes: [...(id === undefined || id === before.id ? [] : [OTHER_ID]), ...(draft === wanted ? [] : [HELD_BACK])],
    };
  }

  const roleId = id ?? newId("role");
  authorizeSave(context, id === undefined ? "PostRole" : "PutRole", { roleId });
  checkChosenId(roleId);
  refuseIfDenied(context, "PostRole", { roleId });
  if (revocations.some(({ taken }) => !taken)) throw deletedMeanwhile("role");
  if (byId) throw invalid("id", "duplicate", `${quote(roleId)} is already the id of another role`);
  return { change: (await planNewRole(context, roleId, { ...wanted, name })).change, notes: [] };
}
