/** Commands and imports run some time after they were accepted. These rules keep them in order with revocations. */
import type { FieldVersions } from "../../model/field-versions.ts";
import type { Revocation, Taken } from "../../model/revocation.ts";
import { isNewer, partsOf, type Stamp, toStamp, withoutLead } from "../../model/stamp.ts";
import type { User } from "../../model/user.ts";
import { covers, isSentBy, senderOf } from "./authority.ts";
import type { Context } from "./context.ts";

export interface DeferredContext extends Context {
  acceptedAt: number;
}

export interface CommandContext extends DeferredContext {
  stamp: Stamp;
}

/** A command's own stamp. Any other write counts from its moment. */
export function stampOf(context: Context | CommandContext): Stamp {
  return "stamp" in context ? context.stamp : toStamp({ time: context.now, id: "", sender: senderOf(context) });
}

export function revocationBy(context: Context, taken?: Taken[]): Revocation {
  return { at: context.now, by: stampOf(context), ...(taken && { taken }) };
}

/** Whether the sender of `stamp` has a say against the sender of `revocation`. `target` never has. */
export async function hasAuthority(context: Context, stamp: Stamp, revocation: Stamp, target?: User): Promise<boolean> {
  const [{ sender }, { sender: revoker }] = [partsOf(stamp), partsOf(revocation)];
  if (sender === undefined || revoker === undefined || sender === revoker) return true;
  return !isSentBy(sender, target) && covers(context, sender, revoker);
}

/** Whether a revocation gives way to `stamp`. Only the revoker's own may be dated ahead of the clock. */
export async function overrides(
  context: Context,
  stamp: Stamp | undefined,
  revocation: Stamp,
  target?: User,
): Promise<boolean> {
  if (stamp === undefined) return false;
  const isOwn = partsOf(stamp).sender === partsOf(revocation).sender;
  return isNewer(isOwn ? stamp : withoutLead(stamp), revocation) && hasAuthority(context, stamp, revocation, target);
}

/**
 * What other senders have revoked since the work was accepted. A command is not held to a revocation that would have
 * given way to it, had they run in the other order.
 */
export async function revokedMeanwhile(
  context: DeferredContext | CommandContext,
  versions: FieldVersions,
  user?: User,
): Promise<Revocation[]> {
  const binding: Revocation[] = [];
  for (const revocation of [...(versions.revocations ?? []), ...(user?.revocations ?? [])]) {
    const { at, by } = revocation;
    if (at <= context.acceptedAt || (by && partsOf(by).sender === senderOf(context))) continue;
    if (!(by && "stamp" in context && (await overrides(context, context.stamp, by, user)))) binding.push(revocation);
  }
  return binding;
}
