import { maySignIn } from "../../auth/principal.ts";
import { applyFields, firstRevision } from "../../model/draft.ts";
import { type FieldProblem, InvalidError, invalid, quote } from "../../model/errors.ts";
import { applyDraft } from "../../model/external-id.ts";
import { withNameTimes } from "../../model/federated-names.ts";
import { newGuid } from "../../model/ids.ts";
import { LIMITS } from "../../model/limits.ts";
import { foldName } from "../../model/text.ts";
import {
  type Assignment,
  type AssignmentDraft,
  setsPassword,
  USER_DEFAULTS,
  type User,
  type UserDraft,
} from "../../model/user.ts";
import { exceeds, type Validity } from "../../model/validity.ts";
import { readOrganization } from "../../store/organizations.ts";
import { findClaimant } from "../../store/users.ts";
import { describeRef, findRoles } from "../roles/find.ts";
import type { Context } from "../runner/context.ts";
import { withNewFactor } from "./second-factor.ts";

export function blankUser(organizationId: string, id: string, number: number, username: string, now: number): User {
  return {
    organizationId,
    id,
    number,
    guid: newGuid(number),
    username,
    ...USER_DEFAULTS,
    assignments: [],
    passwordChangedAt: null,
    mustChangePassword: false,
    sessionEpoch: 0,
    ...firstRevision(now),
  };
}

/** A new password ends every session. */
export function withNewPassword(user: User, now: number, mustChangePassword = false): User {
  return { ...user, passwordChangedAt: now, mustChangePassword, sessionEpoch: user.sessionEpoch + 1 };
}

/** Sessions must not come back to life when the user does. A validity ends without a write, so its renewal counts too. */
function endsSessions(before: User, after: User, now: number): boolean {
  return before.status === "active" && (after.status !== "active" || maySignIn(before, now) !== maySignIn(after, now));
}

function endsBeforeItStarts({ validFrom, validTo }: Validity): boolean {
  return validFrom !== null && validTo !== null && validTo <= validFrom;
}

async function resolveAssignments(context: Context, user: User, drafts: AssignmentDraft[]): Promise<Assignment[]> {
  const roles = await findRoles(
    context,
    drafts.map(({ role }) => role),
  );
  const problems: FieldProblem[] = [];
  const assignments = new Map<number, Assignment>();
  for (const [index, { role: ref, ...window }] of drafts.entries()) {
    const field = `roles.${index}`;
    const role = roles[index];
    if (!role) {
      problems.push({ field, rule: "unknown-reference", message: `there is no role ${describeRef(ref)}` });
      continue;
    }
    const held = user.assignments.find((each) => each.role === role.number);
    const assignment = applyFields(held ?? { role: role.number, validFrom: null, validTo: null }, window);
    if (!held && user.level < role.requiredLevel) {
      const message = `the role ${quote(role.name)} needs level ${role.requiredLevel}, and the user has ${user.level}`;
      problems.push({ field, rule: "holder-level", message });
    }
    if (endsBeforeItStarts(assignment)) {
      problems.push({
        field,
        rule: "format",
        message: `the assignment of ${quote(role.name)} must end after it starts`,
      });
    }
    assignments.set(role.number, assignment);
  }
  if (problems.length > 0) throw new InvalidError(problems);
  // With more, the user's deletion would not fit in a transaction.
  if (assignments.size > Math.max(LIMITS.rolesPerUser, user.assignments.length)) {
    throw invalid("roles", "limit", `a user may hold at most ${LIMITS.rolesPerUser} roles`);
  }
  return [...assignments.values()];
}

/** A concurrent claim of the same name fails the commit, and the next attempt ends here. */
async function requireFreeHandles(
  { store, organizationId }: Context,
  before: User | undefined,
  user: User,
  draft: UserDraft,
): Promise<void> {
  const claims = [
    ...(before && foldName(before.username) === foldName(user.username)
      ? []
      : [{ field: draft.username === undefined ? "email" : "username", handle: user.username }]),
    ...(before ? [] : [{ field: "id", handle: user.id }]),
  ];
  const claimants = await Promise.all(claims.map(({ handle }) => findClaimant(store, organizationId, handle)));
  const taken = claims.find((_, index) => claimants[index] && claimants[index].number !== before?.number);
  if (taken) throw invalid(taken.field, "duplicate", `${quote(taken.handle)} is already another user's username or id`);
}

async function requireOneTimePasswords({ store, organizationId }: Context, draft: UserDraft): Promise<void> {
  if (!setsPassword(draft)) throw invalid("password", "missing", "is required for a one-time password");
  if (!(await readOrganization(store, organizationId))?.oneTimePasswords) {
    throw invalid("passwordIsOneTime", "fixed", "needs an organization with oneTimePasswords switched on");
  }
}

/** `base` as `draft` would leave it. `before` is undefined for a new user, whose `base` is blank. */
export async function buildUser(
  context: Context,
  before: User | undefined,
  base: User,
  draft: UserDraft,
): Promise<User> {
  const { roles, password, passwordHash, passwordIsOneTime, needsSecondFactor, ...fields } = draft;
  const secured = needsSecondFactor && !base.secondFactor ? withNewFactor(base, null) : base;
  const user = withNameTimes(before, applyDraft(secured, fields), context.now);
  // Otherwise whoever moves the start forward would block every earlier end.
  const endsSooner = before && draft.validFrom === undefined && exceeds(before, user);
  if (endsSooner && user.validFrom !== null && endsBeforeItStarts(user)) user.validTo = user.validFrom + 1;
  if (endsBeforeItStarts(user)) throw invalid("validTo", "format", "must be later than validFrom");
  if (password !== undefined && passwordHash) throw invalid("passwordHash", "format", "cannot go with a password");
  if (passwordIsOneTime) await requireOneTimePasswords(context, draft);
  if (roles) user.assignments = await resolveAssignments(context, user, roles);
  await requireFreeHandles(context, before, user, draft);
  if (before && endsSessions(before, user, context.now)) user.sessionEpoch++;
  if (!setsPassword(draft)) return user;
  const mustChange = draft.mustChangePassword ?? (base.passwordChangedAt === null && base.mustChangePassword);
  return withNewPassword(user, context.now, passwordIsOneTime || mustChange);
}
