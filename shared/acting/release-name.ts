import type { Role } from "../model/role.ts";
import type { User } from "../model/user.ts";
import { releaseWrites } from "../store/ledgers.ts";
import type { Write } from "../store/transaction.ts";
import type { Context } from "./context.ts";

const nameOf = (record: User | Role): string => ("username" in record ? record.username : record.name);

/** What commands must know when a deletion or a renaming gives up a name. At most one write. */
export async function releaseName<Named extends User | Role>(
  { organizationId, now }: Context,
  before: Named | undefined,
  after: Named | undefined,
): Promise<Write[]> {
  if (!before) return [];
  const kind = "username" in before ? "user" : "role";
  return releaseWrites({ organizationId, kind, name: nameOf(before) }, after && nameOf(after), now);
}
