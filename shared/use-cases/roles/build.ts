import { isDeepStrictEqual } from "node:util";
import { fixedAcl } from "../../model/built-in-roles.ts";
import { firstRevision } from "../../model/draft.ts";
import { type FieldProblem, InvalidError, invalid, quote } from "../../model/errors.ts";
import { applyDraft } from "../../model/external-id.ts";
import { newGuid } from "../../model/ids.ts";
import { ROLE_DEFAULTS, type Role, type RoleDraft, type RoleRef } from "../../model/role.ts";
import { findRole } from "../../store/roles.ts";
import type { Context } from "../runner/context.ts";
import { describeRef, findRoles } from "./find.ts";
import { checkJuniors, checkRaisedLevel } from "./hierarchy-rules.ts";

export function blankRole(
  organizationId: string,
  { id, number, name }: Pick<Role, "id" | "number" | "name">,
  now: number,
): Role {
  const acl = fixedAcl(number) ?? [];
  return {
    organizationId,
    id,
    number,
    guid: newGuid(number),
    name,
    ...ROLE_DEFAULTS,
    acl,
    juniors: [],
    ...firstRevision(now),
  };
}

async function resolveJuniors(context: Context, role: Role, refs: RoleRef[]): Promise<number[]> {
  // A new role that names itself cannot be found yet, and is a loop all the same.
  if (refs.some((ref) => "id" in ref && ref.id === role.id)) {
    throw invalid("juniors", "cycle", `would form a loop: ${role.name} > ${role.name}`);
  }
  const juniors = await findRoles(context, refs);
  const problems = refs.flatMap((ref, index): FieldProblem[] =>
    juniors[index]
      ? []
      : [{ field: `juniors.${index}`, rule: "unknown-reference", message: `there is no role ${describeRef(ref)}` }],
  );
  if (problems.length > 0) throw new InvalidError(problems);
  return [...new Set(juniors.flatMap((junior) => junior?.number ?? []))];
}

function requireFixedFields(before: Role, role: Role): void {
  const fields = ["acl", "allowedIps", "requiredLevel", "juniors"] as const;
  const changed = fields.find((field) => !isDeepStrictEqual(before[field] ?? [], role[field] ?? []));
  if (changed) throw invalid(changed, "fixed", `cannot be changed in the built-in role ${quote(before.name)}`);
}

/** `base` as `draft` would leave it. `before` is undefined for a new role, whose `base` is blank. */
export async function buildRole(
  context: Context,
  before: Role | undefined,
  base: Role,
  draft: RoleDraft,
): Promise<Role> {
  const { juniors, ...fields } = draft;
  const role = applyDraft(base, fields);
  const namesake = await findRole(context.store, context.snapshot, { name: role.name });
  if (namesake && namesake.number !== role.number) {
    throw invalid("name", "duplicate", `there is already a role named ${quote(namesake.name)}`);
  }
  if (juniors) role.juniors = await resolveJuniors(context, role, juniors);
  if (before && fixedAcl(role.number)) requireFixedFields(before, role);
  await checkJuniors(context, before, role);
  if (before && role.requiredLevel > before.requiredLevel) await checkRaisedLevel(context, role);
  return role;
}
