import { isDeepStrictEqual } from "node:util";
import { pathTo } from "../../engine/closure.ts";
import { fixedAcl } from "../../model/built-in-roles.ts";
import { applyDraft, firstRevision } from "../../model/draft.ts";
import { type FieldProblem, InvalidError, invalid, quote } from "../../model/errors.ts";
import { longestChain } from "../../model/hierarchy.ts";
import { newGuid } from "../../model/ids.ts";
import { LIMITS } from "../../model/limits.ts";
import { ROLE_DEFAULTS, type Role, type RoleDraft, type RoleRef } from "../../model/role.ts";
import { hasEnded } from "../../model/validity.ts";
import { holdersOf } from "../../store/holders.ts";
import { findRole } from "../../store/roles.ts";
import type { Context } from "../runner/context.ts";
import { describeRef, findRoles } from "./get.ts";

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

/** After this many holders of too low a level whose assignments have ended, a current one is assumed to exist. */
const HOLDERS_EXAMINED = 1_000;

async function checkJuniors({ snapshot }: Context, before: Role | undefined, role: Role): Promise<void> {
  const graph = await snapshot.load(role.juniors);
  for (const junior of await snapshot.roles(role.juniors)) {
    const back = graph.closure(junior.number)?.members.find((member) => member.role.number === role.number);
    if (back) throw invalid("juniors", "cycle", `would form a loop: ${[role.name, ...pathTo(back)].join(" > ")}`);
    if (junior.requiredLevel > role.requiredLevel) {
      const field = before?.juniors.includes(junior.number) ? "requiredLevel" : "juniors";
      const message = `the junior ${quote(junior.name)} needs level ${junior.requiredLevel}, above the role's ${role.requiredLevel}`;
      throw invalid(field, "junior-level", message);
    }
  }
  if (role.juniors.every((junior) => before?.juniors.includes(junior))) return;

  const next = graph.with(role.number, role);
  const below = longestChain(
    role.number,
    (number) => next.role(number)?.juniors.filter((each) => next.role(each)) ?? [],
  );
  const depth = below + (before ? (await snapshot.hierarchy()).heightAbove(role.number) : 0);
  if (depth > LIMITS.juniorDepth) {
    throw invalid("juniors", "limit", `would make ${depth} levels of juniors; the limit is ${LIMITS.juniorDepth}`);
  }
}

/** A user who is assigned the role at this very moment can slip through; the role's allows then do not count for them. */
async function checkRaisedLevel({ store, organizationId, snapshot, now }: Context, role: Role): Promise<void> {
  const seniors = await snapshot.roles((await snapshot.hierarchy()).seniorsOf(role.number).map(({ number }) => number));
  const lower = seniors.find(({ requiredLevel }) => requiredLevel < role.requiredLevel);
  if (lower) {
    const message = `is above the level ${lower.requiredLevel} of the senior ${quote(lower.name)}`;
    throw invalid("requiredLevel", "junior-level", message);
  }
  let examined = 0;
  for await (const user of holdersOf(store, organizationId, role.number)) {
    if (user.level >= role.requiredLevel) return;
    const holdsIt = user.assignments.some((each) => each.role === role.number && !hasEnded(each, now));
    if (holdsIt || ++examined > HOLDERS_EXAMINED) {
      throw invalid("requiredLevel", "holder-level", `is above the level ${user.level} of a user who holds the role`);
    }
  }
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
