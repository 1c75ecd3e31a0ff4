import * as z from "zod";
import { SUBJECT_VARIABLE } from "./entries.ts";
import { line, listOf, name, word } from "./fields.ts";
import { LIMITS } from "./limits.ts";

export const Permission = name(200);
const ParameterName = name(100);

const ScopeValue = line(1024).refine(
  // A misspelt variable would be taken for literal text, and a deny that uses it would never match.
  (value) => !/\$\{subject\./i.test(value.replace(SUBJECT_VARIABLE, "")),
  "may use only the variables ${subject.id}, ${subject.username} and ${subject.email}",
);

const ScopeValues = listOf(ScopeValue, LIMITS.valuesPerScopeKey, 1);

const Scope = z
  .unknown()
  // zod drops this key without a word, which would widen the entry.
  .refine((scope) => !Object.hasOwn(Object(scope), "__proto__"), "must not have the key __proto__")
  // PHP encodes an empty map as an empty list.
  .transform((scope) => (Array.isArray(scope) && scope.length === 0 ? {} : scope))
  .refine((scope) => typeof scope !== "object" || Object.keys(scope ?? {}).length <= LIMITS.scopeKeysPerEntry, {
    error: `must have at most ${LIMITS.scopeKeysPerEntry} keys`,
  })
  .pipe(z.record(ParameterName, ScopeValues));

export const Permissions = listOf(Permission, LIMITS.permissionsPerAcl);

/** Strict, because an entry with a misspelt `effect` would otherwise allow what it was meant to deny. */
export const Entry = z.strictObject({
  permissions: Permissions,
  scope: Scope,
  effect: word(["allow", "deny"]).optional(),
  ignoreCase: z.boolean().optional(),
  required: listOf(ParameterName, LIMITS.scopeKeysPerEntry).optional(),
});
export type Entry = z.infer<typeof Entry>;

export const Acl = listOf(Entry, LIMITS.permissionsPerAcl).refine(
  (acl) => acl.reduce((count, entry) => count + entry.permissions.length, 0) <= LIMITS.permissionsPerAcl,
  `must have at most ${LIMITS.permissionsPerAcl} permissions`,
);
