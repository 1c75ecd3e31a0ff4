import { authorize } from "../acting/authorize.ts";
import { act, isCaller, subjectOf } from "../acting/context.ts";
import type { Directory } from "../directory.ts";
import { type Bar, barTo } from "../engine/decide.ts";
import { type AllowedAction, allowedActions, type EffectiveRule, effectiveRules } from "../engine/effective.ts";
import { NotFoundError } from "../errors.ts";
import type { Caller } from "../model/caller.ts";
import { findUser } from "../store/users.ts";
import { asTarget, refAsTarget } from "../users/find.ts";
import { authorizeCheck, type Check } from "./check-access.ts";

/** An unknown subject may do nothing. */
export function whatCan(directory: Directory, caller: Caller, check: Omit<Check, "action">): Promise<AllowedAction[]> {
  return act(directory, caller, async (context) => {
    const { store, organizationId, policy, now } = context;
    const user =
      check.subject === undefined ? undefined : await findUser(store, organizationId, { handle: check.subject });
    authorizeCheck(context, check.subject, user);
    return user ? allowedActions(await subjectOf(policy, user), { ...check, time: now }, organizationId) : [];
  });
}

export interface Access {
  /** Why the user may do nothing at present, from whatever address. */
  bar: Bar | undefined;
  rules: EffectiveRule[];
}

/** Users may see their own. Another's needs `CheckAccess`, whose answers show entries too, and `GetUser`. */
export function accessOf(directory: Directory, caller: Caller, handle: string): Promise<Access> {
  return act(directory, caller, async (context) => {
    const { store, organizationId, policy, now } = context;
    const user = await findUser(store, organizationId, { handle });
    authorizeCheck(context, handle, user);
    if (!isCaller(context, user)) authorize(context, "GetUser", user ? asTarget(user) : refAsTarget({ handle }));
    if (!user) throw new NotFoundError("user");
    const subject = await subjectOf(policy, user);
    return {
      bar: barTo({ ...subject, addresses: null }, { address: undefined, time: now }),
      rules: effectiveRules(subject, now),
    };
  });
}
