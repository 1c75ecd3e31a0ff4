import type { User } from "../model/user.ts";
import { commitUnaudited } from "../store/audit.ts";
import { factorWrite, readFactor } from "../store/second-factors.ts";
import type { Directory } from "../store/store.ts";
import { retrying } from "../store/table/retry.ts";
import { type FactorKeySource, unseal } from "./factor-seal.ts";
import { requireNoEarlierLockOut, throttled } from "./throttle.ts";
import { stepOfCode } from "./totp.ts";

/** `inAll` stops somebody with a session and the password, who could change it after every ten guesses. */
const WRONG_CODES = { perEpoch: 10, inAll: 30 };

/** A code as it was typed, and what it takes to check one. */
export interface OneTimeCode {
  text: string;
  key: FactorKeySource;
}

/** The write is conditional, so of several requests with one code all but one find it spent. */
async function trySpending({ store, now }: Directory, user: User, code: OneTimeCode): Promise<true | undefined> {
  const stored = await readFactor(store, user);
  if (!stored) return undefined;
  const secret = unseal(await code.key.read(), user, stored.sealedSecret);
  if (secret === undefined) throw new Error("A second factor does not open with the key. Give the user a new one.");
  const spentStep = stepOfCode(secret, code.text, now(), stored.spentStep);
  if (spentStep === undefined) return undefined;
  await commitUnaudited(store, [factorWrite(user, { ...stored, spentStep }, stored)]);
  return true;
}

/**
 * Whether `code` is right and new; it is never accepted again. Only for somebody who has shown the user's password.
 * Six digits are soon guessed, so failures count for the user, whichever name was typed and from wherever.
 */
export async function spendCode(directory: Directory, user: User, code: OneTimeCode): Promise<boolean> {
  const guess = (): Promise<true | undefined> => retrying(() => trySpending(directory, user, code));
  const name = ["code", user.organizationId, String(user.number)];
  const earlier = [{ name: ["failures", ...name, ""], limit: WRONG_CODES.perEpoch }];
  await requireNoEarlierLockOut(directory, "one-time codes", earlier, user.passwordChangedAt);
  const counters = [
    // A new password or factor starts a new epoch.
    { name: ["failures", ...name, String(user.sessionEpoch)], limit: WRONG_CODES.perEpoch },
    { name: ["all failures", ...name], limit: WRONG_CODES.inAll },
  ];
  return (await throttled(directory, "one-time codes", counters, guess)) ?? false;
}
