import { hashPassword } from "../../auth/password.ts";
import { hasFullAccess } from "../../guard/cover.ts";
import { callerAndKeyGrants } from "../../guard/grantor.ts";
import { takenFrom } from "../../guard/narrowing.ts";
import { nextRevision } from "../../model/draft.ts";
import { invalid } from "../../model/errors.ts";
import { guardedChanges, USER_FIELD_CLASSES } from "../../model/field-classes.ts";
import { LIMITS } from "../../model/limits.ts";
import { withRevocation } from "../../model/revocation.ts";
import { type User, UserDraft } from "../../model/user.ts";
import { validate } from "../../model/validate.ts";
import { keepingAwaitedHolders } from "../../store/former-holders.ts";
import { nextUserNumber } from "../../store/sequence.ts";
import { authorize, refuseIfDenied } from "../runner/authorize.ts";
import type { Change } from "../runner/commit.ts";
import { type Context, isCaller } from "../runner/context.ts";
import { revocationBy } from "../runner/deferred.ts";
import { requireAllowance } from "../runner/write-allowance.ts";
import { blankUser, buildUser } from "./build.ts";
import { guardedUserChange, writeParametersOf } from "./change.ts";

/** A write that has been authorized and has passed the guard, and is yet to be committed. */
export interface UserPlan {
  user: User;
  /** Undefined when nothing would change. */
  change: Change | undefined;
}

export type Hasher = (password: string) => Promise<string>;

/** Room that users cannot fill themselves, so that somebody else can add a deny. Half of it is for administrators alone. */
function reserveFor(context: Context, before: User | undefined, after: User): number {
  if (!before || isCaller(context, before) || guardedChanges(USER_FIELD_CLASSES, before, after).length === 0) return 0;
  return callerAndKeyGrants(context.actor).every(hasFullAccess) ? LIMITS.reservedBytes : LIMITS.reservedBytes / 2;
}

/**
 * Notes what is taken away, so that commands and imports which are on their way do not give it back. Of users' own
 * writes only the roles count, whose removal by somebody else would then change nothing and leave no note.
 */
export async function withTaken(context: Context, before: User | undefined, after: User): Promise<User> {
  if (!before) return after;
  const live = await context.snapshot.rolesOf(before);
  const replacesPassword = before.passwordChangedAt !== null && before.passwordChangedAt !== after.passwordChangedAt;
  const taken = [...takenFrom(before, after), ...(replacesPassword ? ["password"] : [])].filter((what) =>
    typeof what === "string" ? !isCaller(context, before) : live.some(({ number }) => number === what),
  );
  if (taken.length === 0) return after;
  return { ...after, revocations: withRevocation(before.revocations, revocationBy(context, taken)) };
}

/** The steps that follow a write's authorization. `base` is `before`, or a blank user. */
export async function planUser(
  context: Context,
  before: User | undefined,
  base: User,
  draft: UserDraft,
  hash: Hasher = hashPassword,
): Promise<UserPlan> {
  const built = await withTaken(context, before, await buildUser(context, before, base, draft));
  const user = nextRevision(before, built, context.now, reserveFor(context, before, built));
  if (user === before) return { user, change: undefined };
  if (draft.password !== undefined) requireAllowance(context.caller);
  const passwordHash = draft.password === undefined ? draft.passwordHash : await hash(draft.password);
  const change = await guardedUserChange(context, { user, before, after: user, passwordHash });
  return {
    user,
    change: { ...change, writes: await keepingAwaitedHolders(context.store, context.snapshot, before, change.writes) },
  };
}

export async function planNewUser(
  context: Context,
  via: "PostUser" | "PutUser",
  id: string,
  input: UserDraft,
  hash?: Hasher,
): Promise<UserPlan> {
  const { store, organizationId, now } = context;
  const draft = validate(UserDraft, input);
  const username = draft.username ?? draft.email;
  if (!username) throw invalid("username", "missing", "is required, unless there is an email");
  const target = { userId: id, username, ...writeParametersOf(draft) };
  authorize(context, via, target);
  refuseIfDenied(context, "PostUser", target);
  requireAllowance(context.caller);
  const number = await nextUserNumber(store, organizationId);
  return planUser(context, undefined, blankUser(organizationId, id, number, username, now), draft, hash);
}

export function planUserUpdate(context: Context, before: User, input: UserDraft, hash?: Hasher): Promise<UserPlan> {
  const draft = validate(UserDraft, input);
  for (const username of new Set([before.username, draft.username ?? before.username])) {
    authorize(context, "PutUser", { userId: before.id, username, ...writeParametersOf(draft, before) });
  }
  return planUser(context, before, before, draft, hash);
}
