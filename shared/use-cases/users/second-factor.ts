/** What a user's record says of the second factor. `use-cases/second-factor` deals with the secret. */
import { newRevision } from "../../model/ids.ts";
import type { SecondFactor, User } from "../../model/user.ts";

/** It ends every session. With null for `setAt` there is no secret, and so no code that fits. */
export function withNewFactor(user: User, setAt: number | null): User & { secondFactor: SecondFactor } {
  return { ...user, secondFactor: { id: newRevision(), setAt }, sessionEpoch: user.sessionEpoch + 1 };
}

/** It ends every session, if there was a factor. */
export function withoutFactor({ secondFactor, ...user }: User): User {
  return secondFactor ? { ...user, sessionEpoch: user.sessionEpoch + 1 } : user;
}

/** A new user has nothing that could be taken over or locked. */
export function changesFactor(before: User | undefined, after: User | undefined): boolean {
  return before !== undefined && after !== undefined && before.secondFactor?.id !== after.secondFactor?.id;
}

/** The parameters of a change. Like a new password it decides who can sign in, so a deny on `password` stops it too. */
export const SETS_FACTOR = { password: "set", otpSecret: "set" } as const;
