import type { Role, User } from "../../api-types/index.ts";
import { list, lookUp, type Page } from "./client.ts";

// A text search reads through the directory. So the first page of each is the exact matches, which come by key.

export async function searchUsers(text: string, cursor: string | undefined, signal: AbortSignal): Promise<Page<User>> {
  if (!text || cursor)
    return list("users", { q: text, sort: "username", expand: "roles", cursor: cursor ?? "start" }, signal);
  const fields = ["username", "email"] as const;
  const found = await Promise.all(fields.map((field) => lookUp<User>("users", field, [text], signal)));
  return { items: found.flat(), next: "start" };
}

export async function searchRoles(text: string, cursor: string | undefined, signal: AbortSignal): Promise<Page<Role>> {
  if (!text || cursor) return list("roles", { q: text, sort: "name", cursor: cursor ?? "start" }, signal);
  return { items: await lookUp<Role>("roles", "name", [text], signal), next: "start" };
}
