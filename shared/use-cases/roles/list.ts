import type { Caller } from "../../model/caller.ts";
import { invalid, quote } from "../../model/errors.ts";
import { LIMITS } from "../../model/limits.ts";
import type { Role, RoleRef } from "../../model/role.ts";
import { findRolesByExternalId } from "../../store/external-ids.ts";
import { roleCollection } from "../../store/lists/collections.ts";
import { type ListQuery, type LookUp, type Page, readPage } from "../../store/lists/page.ts";
import { findRole } from "../../store/roles.ts";
import type { Directory } from "../../store/store.ts";
import { authorize } from "../runner/authorize.ts";
import { type Context, runAsCaller } from "../runner/context.ts";
import {
  findAuthorizedRole,
  type RoleRow,
  type RoleView,
  type RoleViewOptions,
  toRoleRows,
  toRoleViews,
} from "./get.ts";

async function lookUp({ store, snapshot }: Context, by: LookUp, value: string): Promise<Role[] | Role | undefined> {
  if (by !== "externalId") return findRole(store, snapshot, by === "id" ? { id: value } : { name: value });
  const roles = await findRolesByExternalId(store, snapshot, value, LIMITS.listRecords);
  if (!roles) throw invalid("filter", "limit", `matches more than ${LIMITS.listRecords} roles with ${quote(value)}`);
  return roles;
}

export function listRoles(
  directory: Directory,
  caller: Caller,
  query: ListQuery<RoleRow>,
  options: RoleViewOptions = {},
): Promise<Page<RoleView>> {
  return runAsCaller(directory, caller, async (context) => {
    authorize(context, "GetRoleCollection");
    const { store, organizationId, snapshot } = context;
    const page = await readPage(
      {
        collection: roleCollection(store, organizationId),
        toRows: (roles) => toRoleRows(context, roles),
        find: (by, value) => lookUp(context, by, value),
        count: async () => snapshot.head.roleCount,
      },
      query,
    );
    return { ...page, items: await toRoleViews(context, page.items, options) };
  });
}

/** A role's direct juniors. The right to one role is no right to read them, so each needs `GetRole` too. */
export function listJuniors(directory: Directory, caller: Caller, ref: RoleRef): Promise<Role[]> {
  return runAsCaller(directory, caller, async (context) => {
    const juniors = await context.snapshot.roles((await findAuthorizedRole(context, "GetRole", ref)).juniors);
    for (const { id } of juniors) authorize(context, "GetRole", { roleId: id });
    return juniors;
  });
}
