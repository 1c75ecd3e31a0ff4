import type { Entry } from "./entry.ts";
import type { User } from "./user.ts";

export const SUBJECT_VARIABLE = /\$\{subject\.(id|username|email)\}/g;

export const EVERYTHING: Entry = { permissions: ["*"], scope: {} };

export function ownEntries({ permissions, acl }: Pick<User, "permissions" | "acl">): Entry[] {
  return permissions.length === 0 ? acl : [{ permissions, scope: {} }, ...acl];
}

/** For a search for what a user may allow themselves: the default policy "allow" counts as one entry for everything. */
export function ownEntriesAndDefault(user: User | undefined): Entry[] {
  if (!user) return [];
  return user.defaultPolicy === "allow" ? [EVERYTHING] : ownEntries(user);
}

export function allowsEverything(entries: readonly Entry[]): boolean {
  return entries.some(
    ({ effect, scope, permissions }) =>
      effect !== "deny" && Object.keys(scope).length === 0 && permissions.some((name) => /^\*+$/.test(name)),
  );
}
