import type { Role } from "../../api-types/index.ts";
import { list, lookUp } from "../api/client.ts";

/** More than this cannot be read in a drawing, and takes seconds to lay out. */
const MAX_ROLES = 150;

export interface Roles {
  roles: Role[];
  /** Some were left out. */
  isPartial: boolean;
}

export async function loadAll(signal: AbortSignal): Promise<Roles> {
  const { items, next } = await list<Role>("roles", { cursor: "start", limit: String(MAX_ROLES) }, signal);
  return { roles: items, isPartial: next !== undefined };
}

/** These roles and those that their links lead to, nearest first. */
export async function loadLinked(
  ids: string[],
  links: "juniorIds" | "seniorIds",
  signal?: AbortSignal,
): Promise<Roles> {
  const roles: Role[] = [];
  const asked = new Set<string>();
  let waiting = ids;
  while (waiting.length > 0 && asked.size < MAX_ROLES) {
    const batch = waiting.slice(0, MAX_ROLES - asked.size);
    for (const id of batch) asked.add(id);
    roles.push(...(await lookUp<Role>("roles", "id", batch, signal)));
    waiting = [...new Set([...waiting, ...roles.flatMap((role) => role[links])])].filter((id) => !asked.has(id));
  }
  return { roles, isPartial: waiting.length > 0 };
}

export function merge(...parts: Roles[]): Roles {
  const byId = new Map(parts.flatMap(({ roles }) => roles).map((role) => [role.id, role]));
  return { roles: [...byId.values()], isPartial: parts.some(({ isPartial }) => isPartial) };
}
