import type { AuditActor, AuditRecord } from "../../model/audit.ts";
import type { Credential, Origin } from "../../model/caller.ts";
import type { Outcome } from "../../model/draft.ts";
import { newId } from "../../model/ids.ts";
import type { User } from "../../model/user.ts";
import { commitAudited } from "../../store/audit.ts";
import type { Store } from "../../store/store.ts";
import type { Write } from "../../store/table/transaction.ts";
import { withPolicyVersion } from "../../store/user-writes.ts";
import type { Context } from "./context.ts";
import { requireAllowance, requireMetered } from "./write-allowance.ts";

/** One record's change: what to write, and what to tell the audit. */
export interface Change {
  organizationId: string;
  target: AuditRecord["target"];
  before: object | undefined;
  after: object | undefined;
  writes: Write[];
  /** It takes access away, and changes no other field that the grant guard covers. */
  isRevocation?: boolean;
}

/** `change`, with more writes for the same transaction. */
export function withWrites(change: Change, ...more: Write[]): Change {
  return { ...change, writes: [...change.writes, ...more] };
}

export function outcomeOf(change: Change | undefined): Outcome {
  return change ? (change.before ? "updated" : "created") : "unchanged";
}

export interface Author {
  origin: Origin;
  actor: AuditActor | null;
  now: number;
}

export function toAuditActor(
  { organizationId, id, username }: User,
  credential: Pick<Credential, "kind" | "id">,
): AuditActor {
  return { organizationId, userId: id, username, credential: { kind: credential.kind, id: credential.id } };
}

export function commitAs(
  store: Store,
  { origin, actor, now }: Author,
  first: Change,
  ...others: Change[]
): Promise<void> {
  const toRecord = ({ organizationId, target, before, after }: Change): AuditRecord => ({
    id: newId("aud"),
    type: `${target.kind}.${before ? (after ? "updated" : "deleted") : "created"}`,
    time: now,
    organizationId,
    actor,
    door: origin.door,
    address: origin.address ?? null,
    requestId: origin.requestId ?? null,
    target,
    before: before ?? null,
    after: after ?? null,
  });
  const writes = [first, ...others].flatMap((change) => change.writes);
  return commitAudited(store, writes, [toRecord(first), ...others.map(toRecord)]);
}

/** Stores the changes and their audit records in one transaction. */
export async function commit(context: Context, first: Change, ...others: Change[]): Promise<void> {
  const { store, caller, actor, snapshot, now } = context;
  const changes = [first, ...others];
  if (changes.some(({ target }) => target.kind !== "session")) requireMetered(caller);
  if (changes.some(({ isRevocation }) => !isRevocation)) requireAllowance(caller);
  const author = { origin: caller, actor: toAuditActor(actor.user, caller.identity.credential), now };
  const versioned = (change: Change): Change => ({ ...change, writes: withPolicyVersion(change.writes, snapshot) });
  await commitAs(store, author, versioned(first), ...others.map(versioned));
}

/** Whoever can deploy the stack or run it locally. No permission applies, and the audit names no user. */
export function operatorAt(now: number): Author {
  return { origin: { door: "operator" }, actor: null, now };
}
