import * as z from "zod";
import { TotpSecret } from "../../../../shared/auth/totp.ts";
import type { UserDraft } from "../../../../shared/model/user.ts";
import { updateUserAndFactor } from "../../../../shared/use-cases/second-factor/set.ts";
import type { UserRow } from "../../../../shared/use-cases/users/get.ts";
import { updateUser } from "../../../../shared/use-cases/users/save.ts";
import { factorKeyOf } from "../../../runtime/factor-key.ts";
import { showAcl } from "../acl/show.ts";
import { command } from "./command.ts";
import { hiddenEntries, RoleUserSettings, toUserDraft } from "./role-user.ts";

/** An empty one removes the second factor. */
const OtpSecret = z.preprocess((text) => text || null, TotpSecret.nullable()).transform((secret) => secret ?? "");

export const updateRoleUser = command(
  {
    shape: RoleUserSettings.extend({ OTPSECRET: OtpSecret.optional() }),
    writes: true,
    onOneUser: true,
    unknownAccount: 545,
  },
  async (given, caller, directory, runtime) => {
    const { ROLEID: username, OTPSECRET: secret } = given;
    const edit = ({ user }: UserRow): UserDraft => toUserDraft(given, user);
    const factor = secret ? { secret, key: factorKeyOf(runtime) } : null;
    const saved = await (secret === undefined
      ? updateUser(directory, caller, { username }, edit)
      : updateUserAndFactor(directory, caller, { username }, edit, factor));
    return given.ACL && !saved.isWithheld ? hiddenEntries(showAcl(saved.user).hidden) : {};
  },
);
