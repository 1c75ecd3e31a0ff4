import { isDeepStrictEqual } from "node:util";
import { parametersOf } from "../acting/authorize.ts";
import type { Change } from "../acting/commit.ts";
import type { Context } from "../acting/context.ts";
import { requireAdministrator } from "../acting/last-administrator.ts";
import { releaseName } from "../acting/release-name.ts";
import type { RoleGraph } from "../engine/role-graph.ts";
import { toSubject } from "../engine/subject.ts";
import { isAdministrator } from "../guard/administrator.ts";
import { isUserRevocation } from "../guard/revocation.ts";
import { guardUser } from "../guard/user.ts";
import { changesOutsideName } from "../issuers/guard.ts";
import { admits } from "../model/address.ts";
import { withShortExternalId } from "../model/external-id.ts";
import { ROOT_ORGANIZATION } from "../model/organization.ts";
import type { User } from "../model/user.ts";
import { policyIsCurrent } from "../store/roles.ts";
import type { Write } from "../store/transaction.ts";
import { userWrites } from "../store/user-writes.ts";
import { refuseDeniedParts } from "./denies.ts";
import { asTarget } from "./find.ts";
import { changesFactor } from "./second-factor.ts";

/** A user before and after a write. `user` is whichever of the two exists, the later first. */
export interface UserStep {
  user: User;
  before: User | undefined;
  after: User | undefined;
  passwordHash?: string;
}

/** `roles` must have those of both states loaded. */
export function userChange({ user, before, after, passwordHash }: UserStep, roles: RoleGraph): Change {
  const roleOf = (number: number): string | null => roles.role(number)?.id ?? null;
  const forAudit = (state: User | undefined): object | undefined =>
    state && {
      ...withShortExternalId(state),
      assignments: state.assignments.map((each) => ({ ...each, roleId: roleOf(each.role) })),
    };
  return {
    organizationId: user.organizationId,
    target: { kind: "user", id: user.id },
    before: forAudit(before),
    after: forAudit(after),
    isRevocation: isUserRevocation(before, after),
    writes: userWrites({ before, after, passwordHash, roleExists: (number) => roleOf(number) !== null }),
  };
}

async function keepAdministrator(context: Context, { before, after }: UserStep, roles: RoleGraph): Promise<Write[]> {
  const { organizationId, policy, actor, now } = context;
  if (organizationId !== ROOT_ORGANIZATION || !before || !isAdministrator(toSubject(before, roles), now)) return [];
  const subject = after && toSubject(after, roles);
  const locksOut =
    !isDeepStrictEqual(before.allowedIps, after?.allowedIps) && !admits(subject?.addresses ?? null, actor.address);
  const stays = subject !== undefined && isAdministrator(subject, now) && !locksOut;
  // Either way the answer rests on the roles as they were read.
  return [policyIsCurrent(policy), ...(stays ? [] : [await requireAdministrator(context, roles, before)])];
}

/** Passes a write through the grant guard and the rule of the last administrator. */
export async function guardedUserChange(context: Context, step: UserStep): Promise<Change> {
  const { user, before, after } = step;
  const roles = await context.policy.load(
    [before, after].flatMap((each) => each?.assignments.map(({ role }) => role) ?? []),
  );
  if (after) refuseDeniedParts(context, before, after, roles);
  // Changing what a password is good for, or what it needs beside it, counts as setting it.
  const changesUse = before && after && before.mustChangePassword !== after.mustChangePassword;
  const setsPassword =
    step.passwordHash !== undefined ||
    changesUse === true ||
    changesFactor(before, after) ||
    (await changesOutsideName(context.store, before, after));
  guardUser(context.actor, { before, after, setsPassword, roles, parameters: parametersOf(context, asTarget(user)) });
  const change = userChange(step, roles);
  const released = await releaseName(context, before, after);
  return { ...change, writes: [...change.writes, ...released, ...(await keepAdministrator(context, step, roles))] };
}
