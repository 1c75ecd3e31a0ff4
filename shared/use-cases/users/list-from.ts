import type { Caller } from "../../model/caller.ts";
import { invalid } from "../../model/errors.ts";
import { countUsers } from "../../store/counts.ts";
import { encodeCursor } from "../../store/lists/cursor.ts";
import type { ListQuery, Page } from "../../store/lists/page.ts";
import { SKIP_QUERIES, skipUsers } from "../../store/lists/skip.ts";
import type { Directory } from "../../store/store.ts";
import { authorize } from "../runner/authorize.ts";
import { runAsCaller } from "../runner/context.ts";
import { listUsers } from "./list.ts";
import type { UserRow, UserView } from "./view.ts";

/** `listUsers` for clients that can only page by offset: in a plain list, it reaches much further. */
export async function listUsersFrom(
  directory: Directory,
  caller: Caller,
  query: ListQuery<UserRow>,
): Promise<Page<UserView>> {
  const { offset = 0, where, only, compare, cursor } = query;
  if (offset === 0 || where || only || compare || cursor !== undefined) return listUsers(directory, caller, query);

  const { total, skipped } = await runAsCaller(directory, caller, async (context) => {
    authorize(context, "GetUserCollection");
    const { store, organizationId } = context;
    const total = await countUsers(store, organizationId);
    return { total, skipped: offset < total ? await skipUsers(store, organizationId, query, offset) : "ended" };
  });
  if (skipped === "ended") return { items: [], total, nextCursor: undefined };
  if (skipped === "too-far") {
    throw invalid("offset", "limit", `lies behind more than ${SKIP_QUERIES} MB of users. Page with a cursor`);
  }
  return listUsers(directory, caller, { ...query, offset: 0, cursor: encodeCursor(query, skipped.after) });
}
