/** What users do to their own second factor. A session or a key is never enough for a change. */
import * as z from "zod";
import type { FactorKeySource } from "../../auth/factor-seal.ts";
import { spendCode } from "../../auth/spend-code.ts";
import { newSecret, stepOfCode, TotpSecret } from "../../auth/totp.ts";
import type { Caller } from "../../model/caller.ts";
import { nextRevision } from "../../model/draft.ts";
import { invalid } from "../../model/errors.ts";
import type { User } from "../../model/user.ts";
import { validate } from "../../model/validate.ts";
import { sessionWrites } from "../../store/sessions.ts";
import type { Directory } from "../../store/store.ts";
import { authorizeSelf } from "../runner/authorize.ts";
import { commit, withWrites } from "../runner/commit.ts";
import { runInOwnOrganization } from "../runner/context.ts";
import { userChange } from "../users/change.ts";
import { requireCurrentPassword } from "../users/change-password.ts";
import { type UserView, viewUser } from "../users/get.ts";
import { type NewFactor, replaceFactor } from "./replace.ts";

const Code = z.string().max(64);

/** The code is needed once there is a factor. */
export const Proof = z.strictObject({ currentPassword: z.string().max(1024), currentOneTimePassword: Code.nullish() });
export type Proof = z.infer<typeof Proof>;

/** `oneTimePassword` comes from the new secret, which shows that the app has it. */
export const Enrolment = Proof.extend({ totpSecret: TotpSecret, oneTimePassword: Code });
export type Enrolment = z.infer<typeof Enrolment>;

/** Stores nothing: the secret counts once `enrol` has been given it. */
export function proposeSecret(directory: Directory, caller: Caller): Promise<{ user: User; secret: string }> {
  return runInOwnOrganization(directory, caller, async (context) => {
    authorizeSelf(context, "PostProfileMfa");
    return { user: context.actor.user, secret: newSecret() };
  });
}

/** Every session ends but the calling one. */
function changeOwnFactor(
  directory: Directory,
  key: FactorKeySource,
  caller: Caller,
  { currentPassword, currentOneTimePassword: text }: Proof,
  factor: NewFactor | null,
): Promise<UserView> {
  // An attempt that loses a race has already spent the code.
  let provenFactor: string | undefined;
  return runInOwnOrganization(directory, caller, async (context) => {
    const { user: before, session } = context.actor;
    authorizeSelf(context, factor ? "PostProfileMfa" : "DeleteProfileMfa");
    await requireCurrentPassword(directory, context, before, currentPassword);
    if (before.secondFactor && before.secondFactor.id !== provenFactor) {
      if (!text) throw invalid("currentOneTimePassword", "missing", "is required while there is a second factor");
      if (!(await spendCode(directory, before, { text, key })))
        throw invalid("currentOneTimePassword", "format", "is wrong, or has been used");
      provenFactor = before.secondFactor.id;
    }

    const replaced = await replaceFactor(context, before, factor);
    const user = nextRevision(before, replaced.user, context.now);
    const view = await viewUser(context, user);
    if (user === before) return view;
    const change = userChange({ user, before, after: user }, context.snapshot.graph);
    const kept = session ? sessionWrites(session, { ...session, epoch: user.sessionEpoch }) : [];
    await commit(context, withWrites(change, ...replaced.writes, ...kept));
    return view;
  });
}

/** Gives the caller a second factor, or another one. */
export async function enrol(
  directory: Directory,
  key: FactorKeySource,
  caller: Caller,
  input: Enrolment,
): Promise<UserView> {
  const { totpSecret: secret, oneTimePassword, ...proof } = validate(Enrolment, input);
  const spentStep = stepOfCode(secret, oneTimePassword, directory.now());
  if (spentStep === undefined) throw invalid("oneTimePassword", "format", "is not the present code of totpSecret");
  return changeOwnFactor(directory, key, caller, proof, { secret, key, spentStep });
}

export async function removeOwnFactor(
  directory: Directory,
  key: FactorKeySource,
  caller: Caller,
  input: Proof,
): Promise<UserView> {
  return changeOwnFactor(directory, key, caller, validate(Proof, input), null);
}
