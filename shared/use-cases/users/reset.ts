/** Giving somebody who is locked out a way back in. It changes their credentials and nothing else. */

import { randomBytes } from "node:crypto";
import * as z from "zod";
import { passwordHasher } from "../../auth/password.ts";
import { delegatedPermission } from "../../guard/delegation.ts";
import type { Caller } from "../../model/caller.ts";
import { nextRevision } from "../../model/draft.ts";
import { NotFoundError } from "../../model/errors.ts";
import { Password, type User, type UserRef } from "../../model/user.ts";
import { validate } from "../../model/validate.ts";
import type { Directory } from "../../store/store.ts";
import { findUser } from "../../store/users.ts";
import {
  authorize,
  authorizePart,
  PermissionError,
  parametersOf,
  refuseIfDenied,
  type Target,
  targetOf,
} from "../runner/authorize.ts";
import { commit } from "../runner/commit.ts";
import { type Context, runAsCaller } from "../runner/context.ts";
import { requireAllowance } from "../runner/write-allowance.ts";
import { guardedUserChange, SETS_FACTOR } from "./change.ts";
import { viewWrittenUser, type WrittenUser } from "./get.ts";
import { withNewPassword, withRevocationNoted } from "./plan.ts";

const RESET = "rolegate:ResetCredentials";

/** Without a password, a random one is made. */
export const PasswordReset = z.strictObject({ password: Password.optional() });
export type PasswordReset = z.infer<typeof PasswordReset>;

interface ResetUser extends WrittenUser {
  /** Present only if it was made at random, since nobody else has then seen it. */
  password?: string;
}

/** `rolegate:ResetCredentials` allows a reset, and so does what allows the same change in an update. A deny of either holds. */
export async function findUserToReset(context: Context, ref: UserRef, what: "password" | "factor"): Promise<User> {
  const user = await findUser(context.store, context.organizationId, ref);
  const named = targetOf(user, ref);
  const target: Target = { ...named, ...(what === "factor" ? SETS_FACTOR : { password: "set" }) };
  try {
    if (what === "factor") authorizePart(context, "PostUserTotpReset", target);
    else authorize(context, "PutUser", target);
  } catch (refusal) {
    if (!(refusal instanceof PermissionError) || refusal.decision.reason !== "denied-by-default") throw refusal;
    if (!delegatedPermission(context.actor, RESET, parametersOf(context, named)).allowsSomeRole())
      throw refusal.or(RESET);
    refuseIfDenied(context, "PutUser", target);
  }
  const roleIds = (await context.snapshot.rolesOf(user)).map(({ id }) => id);
  for (const roleId of roleIds.length > 0 ? roleIds : [undefined]) refuseIfDenied(context, RESET, { ...named, roleId });
  if (!user) throw new NotFoundError("user");
  return user;
}

/** Sets a temporary password, which the user must replace at the next sign-in. Their sessions and lock-out end. */
export async function resetPassword(
  directory: Directory,
  caller: Caller,
  ref: UserRef,
  input: PasswordReset,
): Promise<ResetUser> {
  const { password: chosen } = validate(PasswordReset, input);
  const password = chosen ?? randomBytes(15).toString("base64url");
  requireAllowance(caller);
  const hash = passwordHasher();
  return runAsCaller(directory, caller, async (context) => {
    const before = await findUserToReset(context, ref, "password");
    const user = nextRevision(
      before,
      await withRevocationNoted(context, before, withNewPassword(before, context.now, true)),
      context.now,
    );
    const transition = { user, before, after: user, passwordHash: await hash(password), isReset: true } as const;
    const change = await guardedUserChange(context, transition);
    const view = await viewWrittenUser(context, before, user, "if-allowed");
    await commit(context, change);
    return chosen === undefined ? { ...view, password } : view;
  });
}
