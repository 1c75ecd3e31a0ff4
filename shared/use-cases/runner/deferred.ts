/** Commands and imports run some time after they were accepted. These rules keep them in order with revocations. */

import { takenFrom } from "../../guard/narrowing.ts";
import { type FieldVersions, NO_VERSIONS } from "../../model/field-versions.ts";
import { type Revocation, type RevokedItem, withRevocation } from "../../model/revocation.ts";
import type { Role } from "../../model/role.ts";
import { cappedAtAcceptance, isNewer, parseStamp, type Stamp, toStamp } from "../../model/stamp.ts";
import { foldName } from "../../model/text.ts";
import type { User } from "../../model/user.ts";
import { loadRoleVersions, readFieldVersions, versionsWrite } from "../../store/field-versions.ts";
import type { Write } from "../../store/table/transaction.ts";
import type { Context } from "./context.ts";
import { covers, isSentBy, senderOf } from "./sender-rank.ts";

export interface DeferredContext extends Context {
  acceptedAt: number;
}

export interface CommandContext extends DeferredContext {
  stamp: Stamp;
}

/** A command's own stamp. Any other write gets one with the present time. */
export function stampOf(context: Context | CommandContext): Stamp {
  return "stamp" in context ? context.stamp : toStamp({ time: context.now, id: "", sender: senderOf(context) });
}

export function revocationBy(context: Context, taken?: RevokedItem[]): Revocation {
  return { at: context.now, by: stampOf(context), ...(taken && { taken }) };
}

/** Whether the sender of `stamp` is privileged enough to undo `revocation`. The user who is its `target` never is. */
export async function hasAuthority(context: Context, stamp: Stamp, revocation: Stamp, target?: User): Promise<boolean> {
  const [{ sender }, { sender: revoker }] = [parseStamp(stamp), parseStamp(revocation)];
  if (sender === undefined || revoker === undefined || sender === revoker) return true;
  return !isSentBy(sender, target) && covers(context, sender, revoker);
}

/**
 * Whether `stamp` wins over a revocation: it is newer, and its sender has the authority. A time in the future counts
 * only if both have the same sender.
 */
export async function overrides(
  context: Context,
  stamp: Stamp | undefined,
  revocation: Stamp,
  target?: User,
): Promise<boolean> {
  if (stamp === undefined) return false;
  const isOwn = parseStamp(stamp).sender === parseStamp(revocation).sender;
  return (
    isNewer(isOwn ? stamp : cappedAtAcceptance(stamp), revocation) && hasAuthority(context, stamp, revocation, target)
  );
}

/**
 * What other senders have revoked since the command or import was accepted. It leaves out revocations that the command
 * would have overridden, had the two run in the other order.
 */
export async function revokedMeanwhile(
  context: DeferredContext | CommandContext,
  versions: FieldVersions,
  user?: User,
): Promise<Revocation[]> {
  const binding: Revocation[] = [];
  for (const revocation of [...(versions.revocations ?? []), ...(user?.revocations ?? [])]) {
    const { at, by } = revocation;
    if (at <= context.acceptedAt || (by && parseStamp(by).sender === senderOf(context))) continue;
    if (!(by && "stamp" in context && (await overrides(context, context.stamp, by, user)))) binding.push(revocation);
  }
  return binding;
}

const nameOf = (record: User | Role): string => ("username" in record ? record.username : record.name);

/**
 * `versions`, noting that this write has revoked `taken`, or everything if that is left out. What a write takes from a
 * user's record is noted in that record instead.
 */
export function noteRevocation(context: Context, versions: FieldVersions, taken?: RevokedItem[]): FieldVersions {
  if (taken?.length === 0) return versions;
  return { ...versions, revocations: withRevocation(versions.revocations, revocationBy(context, taken)) };
}

/**
 * Records in the field versions what commands and imports must know of a write: that a deletion or a renaming has given
 * up a name, which no older command may bring back, or that a role has lost access. It is at most one write.
 */
export async function fieldVersionWrites<Named extends User | Role>(
  context: Context,
  before: Named | undefined,
  after: Named | undefined,
): Promise<Write[]> {
  if (!before) return [];
  const { store, snapshot, organizationId } = context;
  const [kind, name] = ["username" in before ? "user" : "role", nameOf(before)] as const;
  if (!after || foldName(nameOf(after)) !== foldName(name)) {
    const by = stampOf(context);
    const at = { organizationId, kind, name };
    // The notes of earlier deletions are kept: this record may get the name back, and earlier records must stay
    // deleted.
    const { revocations } = await readFieldVersions(store, at);
    const left: FieldVersions = { ...NO_VERSIONS, deleted: by, revocations };
    if (!after) return [versionsWrite(at, noteRevocation(context, left))];
    const kept = kind === "role" ? noteRevocation(context, left, takenFrom(before, after)) : left;
    return [versionsWrite(at, { ...kept, renamed: { number: before.number, by } })];
  }
  const taken = kind === "role" ? takenFrom(before, after) : [];
  if (taken.length === 0) return [];
  const { versions, replace } = await loadRoleVersions(store, snapshot, name);
  return [replace(noteRevocation(context, versions, taken)).write];
}
