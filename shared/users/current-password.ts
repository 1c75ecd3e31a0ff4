import type { Context } from "../acting/context.ts";
import { requireAllowance } from "../acting/write-allowance.ts";
import { verifyPassword } from "../credentials/password.ts";
import { throttledPassword } from "../credentials/throttle.ts";
import type { Directory } from "../directory.ts";
import { invalid } from "../errors.ts";
import type { User } from "../model/user.ts";
import { readPasswordHash } from "../store/users.ts";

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
