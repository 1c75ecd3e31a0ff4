import type { Caller } from "../../model/caller.ts";
import { invalid } from "../../model/errors.ts";
import type { Role } from "../../model/role.ts";
import { holderIds } from "../../store/holders.ts";
import type { Directory } from "../../store/store.ts";
import { findUser } from "../../store/users.ts";
import type { RoleRow } from "../roles/get.ts";
import { authorize } from "../runner/authorize.ts";
import { runAsCaller } from "../runner/context.ts";

/** This many ids, with a link for each, still fit in a reply of 6 MB. */
export const HOLDER_IDS_PER_CALL = 25_000;
const QUERIES_AT_ONCE = 20;

function requireAtMostLimit(count: number): void {
  if (count <= HOLDER_IDS_PER_CALL) return;
  throw invalid("holders", "limit", `are more than the ${HOLDER_IDS_PER_CALL} that one reply can list`);
}

/** For each of the roles that the caller has just read, the ids of all its direct holders. It never gives only some. */
export function listHolderIds(directory: Directory, caller: Caller, rows: RoleRow[]): Promise<string[][]> {
  return runAsCaller(directory, caller, async (context) => {
    authorize(context, "GetUserCollection");
    requireAtMostLimit(rows.reduce((sum, { usersCount }) => sum + usersCount, 0));
    let read = 0;
    const idsOf = async ({ role, usersCount }: RoleRow): Promise<string[]> => {
      if (usersCount === 0) return [];
      const ids = new Set<string>();
      for await (const id of holderIds(context.store, context.organizationId, role.number)) {
        requireAtMostLimit(++read);
        ids.add(id);
      }
      return [...ids];
    };
    const lists: string[][] = [];
    for (let start = 0; start < rows.length; start += QUERIES_AT_ONCE) {
      lists.push(...(await Promise.all(rows.slice(start, start + QUERIES_AT_ONCE).map(idsOf))));
    }
    return lists;
  });
}

/** The roles that each of these users holds directly, read by key. One who does not exist holds none. */
export function rolesHeldBy(directory: Directory, caller: Caller, userIds: string[]): Promise<Map<string, Role[]>> {
  return runAsCaller(directory, caller, async (context) => {
    authorize(context, "GetUserCollection");
    const held = userIds.map(async (id): Promise<[string, Role[]]> => {
      const user = await findUser(context.store, context.organizationId, { id });
      return [id, await context.snapshot.rolesOf(user)];
    });
    return new Map(await Promise.all(held));
  });
}
