/** Puts back what newer commands had made, after a deletion that arrived late has swept it away. */

import type { HolderRepair, Repair } from "../../model/command.ts";
import type { RoleMark } from "../../model/field-versions.ts";
import { foldName } from "../../model/text.ts";
import type { User } from "../../model/user.ts";
import { readFieldVersions } from "../../store/field-versions.ts";
import {
  dropFormerHolders,
  type FormerHolder,
  formerHolders,
  stopAwaitingHolders,
} from "../../store/former-holders.ts";
import { holdBackFromUser } from "../feeds/hold-back.ts";
import { planRoleUpdate } from "../roles/change.ts";
import { authorizePart } from "../runner/authorize.ts";
import { type CommandContext, overrides, revokedMeanwhile } from "../runner/deferred.ts";
import { asTarget } from "../users/find.ts";
import { planUser } from "../users/plan.ts";
import { Memberships } from "./memberships.ts";
import { openRole, openUser } from "./open.ts";
import { DONE, MissingError, type Step } from "./step.ts";
import { authorizeRoleSave, resolveJuniors, saveRole } from "./upsert-role.ts";
import { saveUser } from "./upsert-user.ts";

export type RecordRepair = Exclude<Repair, HolderRepair>;

async function restoreUser(
  context: CommandContext,
  { username, role }: Repair & { type: "user.restore" },
): Promise<Step> {
  const open = await openUser(context, username);
  const { user, versions, replace } = open;
  if (user ? role === undefined : !versions.upserted) return DONE;
  const roles = await Memberships.of(context, versions, user);
  await roles.restore(user && role);
  if (!user) return saveUser(context, open, versions, { roles: roles.draft }, roles);

  for (const { id } of roles.given) authorizePart(context, "AddUserRole", asTarget(user), { roleId: id });
  const revocations = await revokedMeanwhile(context, versions, user);
  const draft = await holdBackFromUser(context, user, { roles: roles.draft }, revocations);
  const { change } = await planUser(context, user, user, draft);
  return { ...DONE, change, versions: replace({ ...versions, ...roles.versions }) };
}

async function restoreRole(
  context: CommandContext,
  { name, junior }: Repair & { type: "role.restore" },
): Promise<Step> {
  const open = await openRole(context, name);
  const { role, versions, replace } = open;
  if (junior ? versions.fields.juniors !== junior.stamp : role || !versions.upserted) return DONE;
  authorizeRoleSave(context, open);
  if (!junior) return saveRole(context, open, versions, {});

  if (!role) throw new MissingError("role", name);
  const kept = (await context.snapshot.roles(role.juniors)).map(({ number }) => ({ number }));
  const juniors = [...kept, ...(await resolveJuniors(context, [{ name: junior.name }], junior.stamp))];
  return { ...DONE, change: (await planRoleUpdate(context, role, { juniors })).change, versions: replace(versions) };
}

export function planRepair(context: CommandContext, repair: RecordRepair): Promise<Step> {
  return repair.type === "user.restore" ? restoreUser(context, repair) : restoreRole(context, repair);
}

/** What commands have said about this user and this role. */
export async function readMark(context: CommandContext, user: User, role: string): Promise<RoleMark | undefined> {
  const { store, organizationId } = context;
  const versions = await readFieldVersions(store, { organizationId, kind: "user", name: user.username });
  return versions.roles.find(({ name }) => name === foldName(role));
}

/**
 * Hands `restore` each former holder whom a newer command gave the role, for as long as `mayGoOn`. Returns the rest
 * of the walk, if there is any.
 */
export async function walkHolders(
  context: CommandContext,
  walk: HolderRepair,
  restore: (repair: RecordRepair) => Promise<boolean>,
  mayGoOn: () => boolean,
): Promise<HolderRepair | undefined> {
  const { store, organizationId, stamp } = context;
  const { name, number } = walk.role;
  const isOwed = async ({ user }: FormerHolder): Promise<boolean> => {
    const held = user && (await readMark(context, user, name))?.held;
    return held?.value === true && held.roleNumber === number && overrides(context, held.stamp, stamp, user);
  };

  let { after } = walk;
  for await (const holders of formerHolders(store, organizationId, number, after)) {
    const owed = await Promise.all(holders.map(isOwed));
    const spent: FormerHolder[] = [];
    let isStopped = false;
    for (const [at, holder] of holders.entries()) {
      isStopped = !mayGoOn();
      if (isStopped) break;
      const username = owed[at] && holder.user?.username;
      const isSpent = username ? await restore({ type: "user.restore", username, role: name }) : !holder.isInUse;
      if (isSpent) spent.push(holder);
      after = holder.position;
    }
    await dropFormerHolders(store, organizationId, number, spent);
    if (isStopped) return { ...walk, after };
  }
  await stopAwaitingHolders(store, organizationId, number);
  return undefined;
}
