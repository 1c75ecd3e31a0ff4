/**
 * Compares the senders of two commands, to decide whether one may undo the other's revocation. Both are judged by the
 * rights that they have now. A sender who does not cover another is called less privileged.
 */

import { isLiveKeyOf, maySignIn } from "../../auth/principal.ts";
import { toKeySubject } from "../../engine/subject.ts";
import { BudgetError, withinBudget } from "../../guard/budget.ts";
import { requireCover } from "../../guard/guard.ts";
import { type Holdings, holdingsOfSubject, withAllowsKeepingSummary } from "../../guard/holdings.ts";
import { refusalBy } from "../../guard/refusal.ts";
import type { ApiKey } from "../../model/api-key.ts";
import { getOrAdd } from "../../model/memoize.ts";
import { isWithin } from "../../model/organization-path.ts";
import type { Sender } from "../../model/stamp.ts";
import type { User } from "../../model/user.ts";
import { readApiKey } from "../../store/api-keys.ts";
import { readOrganizationPath } from "../../store/organizations.ts";
import { readRoleSnapshot } from "../../store/role-snapshot.ts";
import { findUser } from "../../store/users.ts";
import { type Context, subjectOf } from "./context.ts";

interface SenderAccount {
  user: User;
  /** The key that was used, if it has an ACL of its own. */
  key: ApiKey | undefined;
}

export function senderOf({ actor: { user, key } }: Context): Sender {
  return `${user.organizationId}/${user.number}/${key?.acl ? key.id : ""}`;
}

export function isSentBy(sender: Sender, user: User | undefined): boolean {
  return user !== undefined && sender.startsWith(`${user.organizationId}/${user.number}/`);
}

/** Undefined if the user or the key is gone, or can no longer act. */
async function findAccount({ store, now }: Context, sender: Sender): Promise<SenderAccount | undefined> {
  const [organizationId = "", number, keyId] = sender.split("/");
  const [user, key] = await Promise.all([
    findUser(store, organizationId, { number: Number(number) }),
    keyId ? readApiKey(store, organizationId, keyId) : undefined,
  ]);
  if (!user || !maySignIn(user, now)) return undefined;
  return !keyId || isLiveKeyOf(user, key, now) ? { user, key } : undefined;
}

/** What the user holds, and what the key lets through. The sender may do only what both allow. */
async function holdingsOf({ store, now }: Context, { user, key }: SenderAccount): Promise<Holdings[]> {
  const own = await subjectOf(await readRoleSnapshot(store, user.organizationId), user);
  return [own, ...(key?.acl ? [toKeySubject(user, key.acl)] : [])].map((subject) =>
    withAllowsKeepingSummary(holdingsOfSubject(subject, now), (allows) =>
      allows.filter(({ dormant, period }) => !dormant && period.from <= now),
    ),
  );
}

async function compare(context: Context, one: Sender, other: Sender): Promise<boolean> {
  const [first, second] = await Promise.all([findAccount(context, one), findAccount(context, other)]);
  const home = second && (await readOrganizationPath(context.store, second.user.organizationId));
  if (!first || !second || !home || !isWithin(home, first.user.organizationId)) return false;

  // Both get the same values for `${subject.…}`, so that two users who may each edit themselves are equals.
  const { id, username, email } = first.user;
  const [sides, targets] = await Promise.all([
    holdingsOf(context, first),
    holdingsOf(context, { ...second, user: { ...second.user, id, username, email } }),
  ]);
  const organizations = { own: first.user.organizationId, actedIn: home.id };
  const coversOne = (holdings: Holdings): boolean => {
    // Holdings are worked out lazily, and a copy would work out all of them.
    const side = Object.assign(holdings, { isKey: false, organizations });
    return targets.some((target) => !refusalBy(() => requireCover([side], target, "")));
  };
  try {
    return withinBudget(() => sides.every(coversOne));
  } catch (error) {
    // If this threw, a sender could make a revocation fail by holding a great deal.
    if (error instanceof BudgetError) return false;
    throw error;
  }
}

const verdicts = new WeakMap<Context, Map<string, Promise<boolean>>>();

/** Whether `one` has at least the authority of `other`: all of its access, in its organization or from above. */
export function covers(context: Context, one: Sender, other: Sender): Promise<boolean> {
  const known = getOrAdd(verdicts, context, () => new Map<string, Promise<boolean>>());
  return getOrAdd(known, `${one} ${other}`, () => compare(context, one, other));
}
