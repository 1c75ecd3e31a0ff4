import { type Hasher, passwordHasher } from "../../auth/password.ts";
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
import type { User, UserDraft, UserRef } from "../../model/user.ts";
import type { Directory } from "../../store/store.ts";
import { findUser } from "../../store/users.ts";
import { asTarget, authorizeUpsert, type Disclosure } from "../runner/authorize.ts";
import { commit, outcomeOf } from "../runner/commit.ts";
import { type Context, runAsCaller } from "../runner/context.ts";
import { findAuthorizedUser, toUserRow, type UserRow, viewWrittenUser, type WrittenUser } from "./get.ts";
import { planNewUser, planUser, planUserUpdate, type UserPlan } from "./plan.ts";

export interface SavedUser extends WrittenUser {
  outcome: Outcome;
}

/** The view is made first, so that a write is never stored and then left without a reply. */
export async function commitPlan(
  context: Context,
  before: User | undefined,
  plan: Promise<UserPlan>,
  disclosure?: Disclosure,
): Promise<SavedUser> {
  const { user, change } = await plan;
  const view = await viewWrittenUser(context, before, user, disclosure);
  if (change) await commit(context, change);
  return { ...view, outcome: outcomeOf(change) };
}

/** An update, for a use case that has authorized it itself. */
export function saveUser(context: Context, user: User, draft: UserDraft): Promise<SavedUser> {
  return commitPlan(context, user, planUser(context, user, user, draft));
}

async function update(
  context: Context,
  before: User,
  edit: Edit<UserDraft, UserRow>,
  hash: Hasher,
): Promise<SavedUser> {
  const draft = toDraft(edit, await toUserRow(context.snapshot, before));
  return commitPlan(context, before, planUserUpdate(context, before, draft, hash));
}

export function createUser(directory: Directory, caller: Caller, draft: UserDraft): Promise<SavedUser> {
  const hash = passwordHasher();
  return runAsCaller(directory, caller, (context) =>
    commitPlan(context, undefined, planNewUser(context, "PostUser", newId("usr"), draft, hash)),
  );
}

export function updateUser(
  directory: Directory,
  caller: Caller,
  ref: UserRef,
  edit: Edit<UserDraft, UserRow>,
  precondition?: Precondition,
): Promise<SavedUser> {
  const hash = passwordHasher();
  return runAsCaller(directory, caller, async (context) => {
    const before = await findAuthorizedUser(context, "PutUser", ref);
    checkPrecondition("user", before, precondition);
    return update(context, before, edit, hash);
  });
}

/** Updates the user with this id, or creates one. */
export async function putUser(
  directory: Directory,
  caller: Caller,
  id: string,
  edit: Edit<UserDraft, UserRow | undefined>,
  precondition?: Precondition,
): Promise<SavedUser> {
  checkChosenId(id);
  const hash = passwordHasher();
  return runAsCaller(directory, caller, async (context) => {
    const before = await findUser(context.store, context.organizationId, { id });
    if (before || precondition?.oneOf) {
      authorizeUpsert(context, "PutUser", before ? asTarget(before) : { userId: id }, () => toDraft(edit, undefined));
    }
    checkPrecondition("user", before, precondition);
    return before
      ? update(context, before, edit, hash)
      : commitPlan(context, undefined, planNewUser(context, "PutUser", id, toDraft(edit, undefined), hash));
  });
}
