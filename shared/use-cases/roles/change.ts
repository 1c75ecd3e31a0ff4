import { mayUnmakeAdministrator } from "../../guard/administrator.ts";
import { callerAndKeyGrants, hasPermanentFullAccess } from "../../guard/grantor.ts";
import { changesAccess, changesSeniors, guardRole, isGuarded, type RoleChange } from "../../guard/role.ts";
import { BUILT_IN_ROLES, isBuiltInRole } from "../../model/built-in-roles.ts";
import { nextRevision } from "../../model/draft.ts";
import { DirectoryError, invalid, quote } from "../../model/errors.ts";
import { LIMITS } from "../../model/limits.ts";
import { ROOT_ORGANIZATION } from "../../model/organization.ts";
import { type Role, RoleDraft } from "../../model/role.ts";
import { foldName } from "../../model/text.ts";
import { validate } from "../../model/validate.ts";
import { withShortExternalId } from "../../model/vendor-data.ts";
import { readFieldVersions } from "../../store/field-versions.ts";
import { roleWrites } from "../../store/roles.ts";
import { parametersOf } from "../runner/authorize.ts";
import type { Change } from "../runner/commit.ts";
import type { Context } from "../runner/context.ts";
import { fieldVersionWrites } from "../runner/deferred.ts";
import { requireAdministrator } from "../runner/last-administrator.ts";
import { blankRole, buildRole } from "./build.ts";

/** Set if the role takes a name that another role has given up. */
async function namesakeOf(context: Context, before?: Role, after?: Role): Promise<RoleChange["namesake"]> {
  if (!after || (before && foldName(before.name) === foldName(after.name))) return undefined;
  const { store, organizationId, snapshot } = context;
  const { deleted, renamed } = await readFieldVersions(store, { organizationId, kind: "role", name: after.name });
  if (!deleted || renamed?.number === after.number) return undefined;
  return { former: renamed && (await snapshot.load([renamed.number])).closure(renamed.number) };
}

/** Passes a write through the grant guard and the rule of the last administrator. */
async function guardedRoleChange(
  context: Context,
  role: Role,
  before: Role | undefined,
  after: Role | undefined,
): Promise<Change> {
  const { actor, organizationId, snapshot } = context;
  const { number, id } = role;
  const graph = await snapshot.load([before, after].flatMap((state) => state?.juniors ?? []));
  const change = { number, before: graph.with(number, before), after: graph.with(number, after) };
  const writes = [
    ...roleWrites(snapshot, number, before, after),
    ...(await fieldVersionWrites(context, before, after)),
  ];

  if (isGuarded(change) && !callerAndKeyGrants(actor).every(hasPermanentFullAccess)) {
    const concernsSeniors = before && (!after || changesSeniors(change));
    const seniors = concernsSeniors ? (await snapshot.hierarchy()).upwardsFrom([number]).slice(1) : [];
    if (changesSeniors(change)) await snapshot.load(seniors);
    const namesake = await namesakeOf(context, before, after);
    guardRole(actor, { ...change, namesake }, seniors, parametersOf(context, {}));
  }
  if (before && organizationId === ROOT_ORGANIZATION && changesAccess(change) && mayUnmakeAdministrator(change)) {
    writes.push(await requireAdministrator(context, change.after));
  }

  const forAudit = (state: Role | undefined): object | undefined =>
    state && {
      ...withShortExternalId(state),
      juniorIds: state.juniors.flatMap((junior) => graph.role(junior)?.id ?? []),
    };
  return {
    organizationId,
    target: { kind: "role", id },
    before: forAudit(before),
    after: forAudit(after),
    writes,
    isRevocation: !after,
  };
}

/** A write that has passed the guard, and is yet to be committed. Its permission must be checked separately. */
export interface RolePlan {
  role: Role;
  /** Undefined when nothing would change. */
  change: Change | undefined;
}

async function plan(context: Context, before: Role | undefined, base: Role, draft: RoleDraft): Promise<RolePlan> {
  const role = nextRevision(before, await buildRole(context, before, base, draft), context.now);
  return { role, change: role === before ? undefined : await guardedRoleChange(context, role, before, role) };
}

export function planNewRole(context: Context, id: string, input: RoleDraft): Promise<RolePlan> {
  const { organizationId, snapshot, now } = context;
  const draft = validate(RoleDraft, input);
  if (draft.name === undefined) throw invalid("name", "missing", "is required");
  if (snapshot.head.roleCount - BUILT_IN_ROLES.length >= LIMITS.rolesPerOrganization) {
    throw invalid("name", "limit", `an organization may have at most ${LIMITS.rolesPerOrganization} roles of its own`);
  }
  const base = blankRole(organizationId, { id, number: snapshot.head.nextRoleNumber, name: draft.name }, now);
  return plan(context, undefined, base, draft);
}

export function planRoleUpdate(context: Context, before: Role, input: RoleDraft): Promise<RolePlan> {
  return plan(context, before, before, validate(RoleDraft, input));
}

export function planRoleDeletion(context: Context, role: Role): Promise<Change> {
  if (isBuiltInRole(role.number)) {
    throw new DirectoryError("conflict", `The built-in role ${quote(role.name)} cannot be deleted.`);
  }
  return guardedRoleChange(context, role, role, undefined);
}
