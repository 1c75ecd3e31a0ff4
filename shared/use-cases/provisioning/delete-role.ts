import type { Repair } from "../../model/command.ts";
import { DirectoryError } from "../../model/errors.ts";
import { type AssignmentVersion, trimToFit } from "../../model/field-versions.ts";
import { LIMITS } from "../../model/limits.ts";
import { ROLE_DEFAULTS, type Role } from "../../model/role.ts";
import { isNewer, type Stamp } from "../../model/stamp.ts";
import { readFieldVersions } from "../../store/field-versions.ts";
import { awaitingHolders } from "../../store/former-holders.ts";
import { holderPages } from "../../store/holders.ts";
import { planRoleDeletion } from "../roles/change.ts";
import { authorize } from "../runner/authorize.ts";
import { type CommandContext, noteRevocation, overrides } from "../runner/deferred.ts";
import { afterLateDeletion, deleteMissingRecord, isLaterRecord, keepLaterRecord } from "./late-deletion.ts";
import { followRenamedRole, isVoidedByDeletion, loadRole, readAssignmentVersion } from "./load.ts";
import { APPLIED, type CommandPlan, deletedSince } from "./plan.ts";

/** A senior whose juniors were set by a command, and that command's stamp. */
interface SeniorLink {
  name: string;
  stamp: Stamp;
}

async function linksTo({ store, organizationId, snapshot }: CommandContext, role: Role): Promise<SeniorLink[]> {
  const seniors = (await snapshot.hierarchy()).seniorsOf(role.number).map(({ number }) => number);
  const links = (await snapshot.roles(seniors)).map(async ({ name }) => {
    const stamp = (await readFieldVersions(store, { organizationId, kind: "role", name })).fields.juniors;
    return stamp ? [{ name, stamp }] : [];
  });
  return (await Promise.all(links)).flat();
}

/** Whether a command older than the deletion, and so meant for an earlier role, gave it a senior or a holder. */
async function isUsedByOlderCommand(context: CommandContext, role: Role, links: SeniorLink[]): Promise<boolean> {
  const isOlder = (made: Stamp | undefined): boolean => made !== undefined && isNewer(context.stamp, made);
  const isOlderAssignment = (version: AssignmentVersion | undefined): boolean =>
    (version?.held?.value && isOlder(version.held.stamp)) || isOlder(version?.window?.stamp);
  if (links.some(({ stamp }) => isOlder(stamp))) return true;
  for await (const users of holderPages(context.store, context.organizationId, role.number)) {
    const versions = await Promise.all(users.map((user) => readAssignmentVersion(context, user, role.name)));
    if (versions.some(isOlderAssignment)) return true;
  }
  return false;
}

/** Repairs for the seniors whose links are newer than the deletion, and so were meant for a later role of this name. */
async function repairsOf(context: CommandContext, role: Role, links: SeniorLink[]): Promise<Repair[]> {
  const prevailing = await Promise.all(links.map(({ stamp }) => overrides(context, stamp, context.stamp)));
  const newer = links.filter((_, at) => prevailing[at]);
  if (newer.length > LIMITS.repairsPerCommand) {
    const message = `Newer commands have made the role a junior of more than ${LIMITS.repairsPerCommand} others, so it was not deleted.`;
    throw new DirectoryError("conflict", message);
  }
  return newer.map(({ name, stamp }) => ({ type: "role.restore", name, junior: { name: role.name, stamp } }));
}

/** If newer commands have upserted the role, the old one still goes, with its holders, and repairs make the new one. */
export async function deleteRole(context: CommandContext, given: string, isRepeat: boolean): Promise<CommandPlan> {
  const loaded = await followRenamedRole(context, await loadRole(context, given));
  const { role, id, versions, replace } = loaded;
  authorize(context, "DeleteRole", { roleId: id });
  if (await isVoidedByDeletion(context, loaded)) return deletedSince("role");
  if (!role) return deleteMissingRecord(context, "role", loaded, isRepeat);
  const { name, number } = role;
  const links = await linksTo(context, role);
  if ((await isLaterRecord(context, versions)) && !(await isUsedByOlderCommand(context, role, links))) {
    return keepLaterRecord(context, loaded);
  }

  const juniors = (await context.snapshot.roles(role.juniors)).map((junior) => ({ name: junior.name }));
  const left = await afterLateDeletion(context, versions, ROLE_DEFAULTS, { id, name, values: { ...role, juniors } });
  const next = trimToFit({ ...noteRevocation(context, left), renamed: undefined });
  if (next.upserted) authorize(context, "PostRole", { roleId: id });
  const change = await planRoleDeletion(context, role);
  return {
    ...APPLIED,
    change: { ...change, writes: awaitingHolders(context.organizationId, number, change.writes) },
    versions: replace(next),
    repairs: [
      ...(next.upserted ? [{ type: "role.restore", name } as const] : []),
      ...(await repairsOf(context, role, links)),
      { type: "holders.restore", role: { name, number } },
    ],
  };
}
