/** A group's members are never loaded to be patched. The operations on them are summed up as who is to be a member. */
import type { DesiredMembers } from "../../../../shared/use-cases/assignments/plan-holders.ts";
import { valuesNamed } from "../filter/keys.ts";
import { sameName } from "../schema/attribute.ts";
import { asList, readMessage } from "../schema/members.ts";
import { resolvePath } from "../schema/path.ts";
import { GROUP, MEMBERS } from "../schema/types.ts";
import { wrongValue } from "../schema/value.ts";
import { ScimError } from "../wire/messages.ts";
import { type PatchOperation, readTarget } from "./read.ts";

function userIdOf(member: unknown): string {
  const parts = typeof member === "string" ? new Map([["value", member]]) : readMessage(member, "A member");
  const [id, type] = [parts.get("value"), parts.get("type") ?? "User"];
  if (typeof id !== "string" || id === "") throw wrongValue([MEMBERS], "each needs a user's id as its value");
  if (typeof type !== "string" || !sameName(type, "User")) throw wrongValue([MEMBERS], "must be of the type User");
  return id;
}

/** Undefined for all of them. */
function usersIn({ op, path: text, value }: PatchOperation): string[] | undefined {
  const { path, filter } = readTarget(GROUP, text);
  if (path.length > 1 || (filter && op !== "remove")) {
    throw new ScimError("mutability", "members: a member can be added or removed, but not changed");
  }
  if (!filter)
    return op === "remove" && (value === undefined || value === null) ? undefined : asList(value).map(userIdOf);
  const userIds = valuesNamed(filter, "value");
  if (userIds) return userIds;
  throw new ScimError("invalidFilter", 'The path can choose members only by id, as in members[value eq "…"].');
}

export function splitMembers(operations: PatchOperation[]): { desired: DesiredMembers; others: PatchOperation[] } {
  const holds = new Map<string, boolean>();
  const others: PatchOperation[] = [];
  let exclusive = false;
  for (const operation of operations) {
    if (resolvePath(GROUP, operation.path.trim().split("[")[0] ?? "")?.[0] !== MEMBERS) {
      others.push(operation);
      continue;
    }
    const userIds = usersIn(operation);
    if (operation.op === "replace" || userIds === undefined) {
      exclusive = true;
      holds.clear();
    }
    for (const id of userIds ?? []) holds.set(id, operation.op !== "remove");
  }
  return { desired: { holds, exclusive }, others };
}
