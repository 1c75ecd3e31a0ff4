import { type BlockReason, blockReason } from "../../engine/decide.ts";
import { type AllowedAction, allowedActions, type EffectiveRule, effectiveRules } from "../../engine/effective.ts";
import type { Caller } from "../../model/caller.ts";
import { NotFoundError } from "../../model/errors.ts";
import type { Directory } from "../../store/store.ts";
import { authorize, targetOf } from "../runner/authorize.ts";
import { isCaller } from "../runner/context.ts";
import { askAbout, type Check } from "./check-access.ts";

/** An unknown subject may do nothing. */
export function whatCan(directory: Directory, caller: Caller, check: Omit<Check, "action">): Promise<AllowedAction[]> {
  return askAbout(directory, caller, [check.subject], ({ organizationId, now }, [found]) =>
    found ? allowedActions(found.subject, { ...check, time: now }, organizationId) : [],
  );
}

interface Access {
  /** Why the user may do nothing at present, from whatever address. */
  blockedBy: BlockReason | undefined;
  rules: EffectiveRule[];
}

/** Users may see their own. Another's needs `CheckAccess`, whose answers show entries too, and `GetUser`. */
export function accessOf(directory: Directory, caller: Caller, handle: string): Promise<Access> {
  return askAbout(directory, caller, [handle], (context, [found]) => {
    const { now } = context;
    const user = found?.user;
    if (!isCaller(context, user)) authorize(context, "GetUser", targetOf(user, { handle }));
    if (!found) throw new NotFoundError("user");
    const { subject } = found;
    return {
      blockedBy: blockReason({ ...subject, addresses: null }, { address: undefined, time: now }),
      rules: effectiveRules(subject, now),
    };
  });
}
