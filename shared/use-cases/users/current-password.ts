import { verifyPassword } from "../../auth/password.ts";
import { throttledPassword } from "../../auth/throttle.ts";
import { invalid } from "../../model/errors.ts";
import type { User } from "../../model/user.ts";
import type { Directory } from "../../store/store.ts";
import { readPasswordHash } from "../../store/users.ts";
import type { Context } from "../runner/context.ts";
import { requireAllowance } from "../runner/write-allowance.ts";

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
