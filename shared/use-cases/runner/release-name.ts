import { takenFrom } from "../../guard/narrowing.ts";
import { type FieldVersions, NO_VERSIONS } from "../../model/field-versions.ts";
import { withRevocation } from "../../model/revocation.ts";
import type { Role } from "../../model/role.ts";
import { foldName } from "../../model/text.ts";
import type { User } from "../../model/user.ts";
import { openRoleVersions, readFieldVersions, versionsWrite } from "../../store/field-versions.ts";
import type { Write } from "../../store/table/transaction.ts";
import type { Context } from "./context.ts";
import { revocationBy, stampOf } from "./deferred.ts";

const nameOf = (record: User | Role): string => ("username" in record ? record.username : record.name);

/** `ledger`, with what the write takes from the role. A user's revocations are in the user's own record. */
export function withRoleRevocation(
  context: Context,
  versions: FieldVersions,
  before: Role,
  after: Role,
): FieldVersions {
  const taken = takenFrom(before, after);
  if (taken.length === 0) return versions;
  return { ...versions, revocations: withRevocation(versions.revocations, revocationBy(context, taken)) };
}

/**
 * What commands and imports must know of a write: that a deletion or a renaming has given up a name, which no older
 * command may bring back, or that a role has lost access. At most one write.
 */
export async function releaseName<Named extends User | Role>(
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
    // The record may get the name back, and earlier ones must stay deleted.
    const { revocations } = await readFieldVersions(store, at);
    const left: FieldVersions = { ...NO_VERSIONS, deleted: by, revocations };
    if (!after)
      return [versionsWrite(at, { ...left, revocations: withRevocation(revocations, revocationBy(context)) })];
    const kept = kind === "role" ? withRoleRevocation(context, left, before as Role, after as Role) : left;
    return [versionsWrite(at, { ...kept, renamed: { number: before.number, by } })];
  }
  if (kind === "user" || takenFrom(before, after).length === 0) return [];
  const { versions, replace } = await openRoleVersions(store, snapshot, name);
  return [replace(withRoleRevocation(context, versions, before as Role, after as Role)).write];
}
