import * as z from "zod";
import { passwordHasher, verifyPassword } from "../../auth/password.ts";
import { throttledPassword } from "../../auth/throttle.ts";
import type { Caller } from "../../model/caller.ts";
import { nextRevision } from "../../model/draft.ts";
import { invalid } from "../../model/errors.ts";
import { Password, type User } from "../../model/user.ts";
import { validate } from "../../model/validate.ts";
import { sessionWrites } from "../../store/sessions.ts";
import type { Directory } from "../../store/store.ts";
import { readPasswordHash } from "../../store/users.ts";
import { asTarget, authorizeSelf, isWithheld } from "../runner/authorize.ts";
import { commit, withWrites } from "../runner/commit.ts";
import { type Context, runAsCaller, runInOwnOrganization } from "../runner/context.ts";
import { requireAllowance } from "../runner/write-allowance.ts";
import { guardedUserChange, userChange } from "./change.ts";
import { findAuthorizedUser, viewUser, type WrittenUser } from "./get.ts";
import { withNewPassword } from "./plan.ts";

export const PasswordChange = z.strictObject({ currentPassword: z.string().max(1024), newPassword: Password });
export type PasswordChange = z.infer<typeof PasswordChange>;

/** Changes the password of the user with this id, or the caller's. Every session ends but the calling one. */
export async function changePassword(
  directory: Directory,
  caller: Caller,
  id: string | undefined,
  input: PasswordChange,
): Promise<WrittenUser> {
  const change = validate(PasswordChange, input);
  requireAllowance(caller);
  const hash = passwordHasher();
  return (id === undefined ? runInOwnOrganization : runAsCaller)(directory, caller, async (context) => {
    const { actor, organizationId, snapshot, now } = context;
    const isSelf = id === undefined || (id === actor.user.id && organizationId === actor.user.organizationId);
    if (isSelf) authorizeSelf(context, "PostProfilePasswordChange");
    const before = isSelf ? actor.user : await findAuthorizedUser(context, "PostUserPasswordChange", { id });

    const user = nextRevision(before, withNewPassword(before, now), now);
    const transition = { user, before, after: user, passwordHash: await hash(change.newPassword) };
    // The guard comes first, so that nobody can try out passwords of a user whom they do not cover.
    const changed = isSelf ? userChange(transition, snapshot.graph) : await guardedUserChange(context, transition);
    await requireCurrentPassword(directory, context, before, change.currentPassword);
    if (before.mustChangePassword && change.newPassword.normalize() === change.currentPassword.normalize()) {
      throw invalid("newPassword", "format", "must differ from the one-time password");
    }

    const kept =
      isSelf && actor.session ? sessionWrites(actor.session, { ...actor.session, epoch: user.sessionEpoch }) : [];
    const view = await viewUser(context, user);
    await commit(context, withWrites(changed, ...kept));
    return { ...view, isWithheld: isWithheld(context, id === undefined ? "GetProfile" : "GetUser", asTarget(user)) };
  });
}

/** Throttled like a sign-in, or a stolen session could be used to guess the password. */
export async function requireCurrentPassword(
  directory: Directory,
  { caller }: Context,
  { organizationId, number, passwordChangedAt }: User,
  password: string,
): Promise<void> {
  requireAllowance(caller);
  const hash = await readPasswordHash(directory.store, organizationId, number);
  const guess = { name: ["change", organizationId, String(number)], hash, passwordChangedAt, address: caller.address };
  const isRight = await throttledPassword(
    directory,
    guess,
    async () => (await verifyPassword(password, hash)) || undefined,
  );
  if (!isRight) throw invalid("currentPassword", "format", "is not the user's password");
}
