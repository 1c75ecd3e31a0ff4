/** What an administrator does to somebody's second factor. It is guarded like setting their password. */

import { passwordHasher } from "../../auth/password.ts";
import type { Caller } from "../../model/caller.ts";
import { type Edit, nextRevision, toDraft } from "../../model/draft.ts";
import { type User, UserDraft, type UserRef } from "../../model/user.ts";
import { validate } from "../../model/validate.ts";
import type { Directory } from "../../store/store.ts";
import type { Write } from "../../store/table/transaction.ts";
import { asTarget, authorize, authorizePart, type Disclosure, permits } from "../runner/authorize.ts";
import { commit, withWrites } from "../runner/commit.ts";
import { type Context, runAsCaller } from "../runner/context.ts";
import { guardedUserChange, SETS_FACTOR, writeParametersOf } from "../users/change.ts";
import { findAuthorizedUser, toUserRow, type UserRow, viewWrittenUser, type WrittenUser } from "../users/get.ts";
import { planUser, type UserPlan } from "../users/plan.ts";
import { findUserToReset } from "../users/reset.ts";
import { type NewFactor, replaceFactor } from "./replace.ts";

async function store(
  context: Context,
  { user, change }: UserPlan,
  writes: Write[],
  disclosure?: Disclosure,
): Promise<WrittenUser> {
  const view = await viewWrittenUser(context, user, user, disclosure);
  if (change) await commit(context, withWrites(change, ...writes));
  return view;
}

/** `rolegate:ResetCredentials` alone is no right to read the user. */
function disclosureFor(context: Context, user: User): Disclosure {
  const target = { ...asTarget(user), ...SETS_FACTOR };
  return permits(() => authorizePart(context, "PostUserTotpReset", target)) ? "unless-denied" : "if-allowed";
}

/** Gives a user another second factor. Null removes it. */
export function setFactor(
  directory: Directory,
  caller: Caller,
  ref: UserRef,
  factor: NewFactor | null,
): Promise<WrittenUser> {
  return runAsCaller(directory, caller, async (context) => {
    const before = await findUserToReset(context, ref, "factor");
    const replaced = await replaceFactor(context, before, factor);
    const user = nextRevision(before, replaced.user, context.now);
    const transition = { user, before, after: user, isReset: true } as const;
    const change = user === before ? undefined : await guardedUserChange(context, transition);
    return store(context, { user, change }, replaced.writes, disclosureFor(context, before));
  });
}

/** `setFactor` with an update. That cannot change roles or the level, for which the transaction has no room left. */
export function updateUserAndFactor(
  directory: Directory,
  caller: Caller,
  ref: UserRef,
  edit: Edit<UserDraft, UserRow>,
  factor: NewFactor | null,
): Promise<WrittenUser> {
  const hash = passwordHasher();
  const Draft = UserDraft.omit({ username: true, roles: true, level: true });
  return runAsCaller(directory, caller, async (context) => {
    const before = await findAuthorizedUser(context, "PutUser", ref);
    const draft = validate(Draft, toDraft(edit, await toUserRow(context.snapshot, before)));
    authorize(context, "PutUser", { ...asTarget(before), ...writeParametersOf(draft, before), ...SETS_FACTOR });
    const { user: base, writes } = await replaceFactor(context, before, factor);
    return store(context, await planUser(context, before, base, draft, hash), writes);
  });
}
