import { type FactorKeySource, seal, unseal } from "../../auth/factor-seal.ts";
import type { User } from "../../model/user.ts";
import { factorWrite, readFactor } from "../../store/second-factors.ts";
import type { Write } from "../../store/table/transaction.ts";
import type { Context } from "../runner/context.ts";
import { withNewFactor, withoutFactor } from "../users/plan.ts";

export interface NewFactor {
  /** As `TotpSecret` gives it. */
  secret: string;
  key: FactorKeySource;
  /** The time step of the code that confirmed the secret. */
  spentStep?: number;
}

/** The user with another second factor or with none, and what must be written beside the user's own change. */
export async function replaceFactor(
  { store, now }: Context,
  before: User,
  factor: NewFactor | null,
): Promise<{ user: User; writes: Write[] }> {
  if (!factor) return { user: withoutFactor(before), writes: [] };
  const [key, old] = await Promise.all([factor.key.read(), readFactor(store, before)]);
  const user = withNewFactor(before, now);
  // Setting the same secret again must not bring its used codes back.
  const same = old && unseal(key, before, old.sealedSecret) === factor.secret ? old : undefined;
  const spentStep = Math.max(factor.spentStep ?? -1, same?.spentStep ?? -1);
  const stored = { id: user.secondFactor.id, sealedSecret: seal(key, user, factor.secret), spentStep };
  return { user, writes: [factorWrite(user, stored, same)] };
}
