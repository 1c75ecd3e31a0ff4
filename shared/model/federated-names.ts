/** The fields by which an issuer can name a user. */

import { foldName } from "./text.ts";
import type { UserField } from "./trusted-issuer.ts";
import type { User } from "./user.ts";

const CHANGEABLE = ["username", "email", "externalId"] as const;

/** The form in which a claim is compared. */
export function foldFor(field: UserField, text: string): string {
  return field === "username" || field === "email" ? foldName(text) : text;
}

export function nameOf(user: User, field: UserField): string | undefined {
  const text = user[field];
  return typeof text === "string" ? foldFor(field, text) : undefined;
}

/** The fields in which an existing user gets a name that they did not have. */
export function newNames(before: User | undefined, after: User | undefined): (typeof CHANGEABLE)[number][] {
  if (!before || !after) return [];
  return CHANGEABLE.filter((field) => ![undefined, nameOf(before, field)].includes(nameOf(after, field)));
}

export function withNameTimes(before: User | undefined, after: User, now: number): User {
  return { ...after, ...Object.fromEntries(newNames(before, after).map((field) => [`${field}Since`, now])) };
}

/** Before this moment, the name may have been somebody else's. */
export function namedSince(user: User, field: UserField): number {
  return (field === "id" ? undefined : user[`${field}Since`]) ?? user.createdAt;
}
