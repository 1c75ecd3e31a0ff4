import { isDeepStrictEqual } from "node:util";
import { pathTo } from "../../shared/engine/closure.ts";
import type { UserRules } from "../../shared/engine/subject.ts";
import { FIRST_CUSTOM_ROLE, fixedAcl, isBuiltInRole } from "../../shared/model/built-in-roles.ts";
import { longestChain } from "../../shared/model/hierarchy.ts";
import { LIMITS } from "../../shared/model/limits.ts";
import { rebillyLimitProblems } from "../../shared/model/rebilly-limits.ts";
import { foldName } from "../../shared/model/text.ts";
import { hasEnded } from "../../shared/model/validity.ts";
import type { Problem, RolesFile } from "../roles-file/schema.ts";
import { graphOf, normalRole, type Role, type Roles } from "./state.ts";

export const ACCESS_FIELDS = ["requiredLevel", "allowedIps", "juniors", "acl"] as const;

/** The roles as the file would leave them. */
export interface Target {
  roles: Roles;
  /** Each listed role's path in the file, such as `roles.2`, by number. */
  paths: ReadonlyMap<number, string>;
}

/** Numbers the file's roles. Each is the stored role with its id, or else the one with its name, or else a new one. */
function identify(file: RolesFile, current: Roles): number[] {
  const byId = new Map([...current.values()].map((role) => [role.id, role]));
  const byName = new Map([...current.values()].map((role) => [foldName(role.name), role]));
  let next = Math.max(FIRST_CUSTOM_ROLE, ...current.keys()) + 1;
  const problems: Problem[] = [];
  const seen = new Map<string, number>();
  const numbers = file.roles.map(({ id, name }, index) => {
    const namesake = byName.get(foldName(name));
    const number = ((id === undefined ? undefined : byId.get(id)) ?? namesake)?.number ?? next++;
    const keys = [`name ${foldName(name)}`, `number ${number}`, ...(id === undefined ? [] : [`id ${id}`])];
    const earlier = keys.map((key) => seen.get(key)).find((each) => each !== undefined);
    const field = `roles.${index}.name`;
    if (earlier !== undefined) {
      problems.push({ field, message: `is the same role, by name or id, as at ${file.locate(`roles.${earlier}`)}` });
    } else if (namesake && namesake.number !== number) {
      problems.push({ field, message: `is the name of the role ${namesake.id}; free it in an earlier apply` });
    }
    for (const key of keys) seen.set(key, index);
    return number;
  });
  file.refuse(problems);
  return numbers;
}

function fieldProblems(path: string, before: Role | undefined, role: Role): Problem[] {
  const fixed = before && fixedAcl(role.number) ? ACCESS_FIELDS : [];
  return [
    ...rebillyLimitProblems(role, before, { name: 50 }),
    ...fixed
      .filter((field) => !isDeepStrictEqual(before?.[field], role[field]))
      .map((field) => ({ field, message: "cannot be changed in this built-in role" })),
  ].map(({ field, message }) => ({ field: `${path}.${field}`, message }));
}

function hierarchyProblems({ roles, paths }: Target): Problem[] {
  const graph = graphOf(roles);
  const problems: Problem[] = [];
  for (const role of roles.values()) {
    const path = paths.get(role.number);
    const members = graph.closure(role.number)?.members ?? [];
    const last = members.find((member) => member.role.juniors.includes(role.number));
    if (last && path) {
      return [{ field: `${path}.juniors`, message: `would form a loop: ${[...pathTo(last), role.name].join(" > ")}` }];
    }
    const depth = last ? 0 : longestChain(role.number, (number) => roles.get(number)?.juniors ?? []);
    if (depth > LIMITS.juniorDepth) {
      const message = `"${role.name}" would have ${depth} levels of juniors; the limit is ${LIMITS.juniorDepth}`;
      problems.push({ field: path ?? "roles", message });
    }
    for (const junior of role.juniors.flatMap((number) => roles.get(number) ?? [])) {
      if (junior.requiredLevel <= role.requiredLevel) continue;
      const message = `"${junior.name}" needs level ${junior.requiredLevel}, above the ${role.requiredLevel} of its senior "${role.name}"`;
      problems.push({ field: `${path ?? paths.get(junior.number)}.requiredLevel`, message });
    }
  }
  return problems;
}

export function toTarget(file: RolesFile, current: Roles, prune: boolean): Target {
  const numbers = identify(file, current);
  const paths = new Map(numbers.map((number, index) => [number, `roles.${index}`]));
  const kept = [...current.values()].filter(({ number }) => !paths.has(number) && (!prune || isBuiltInRole(number)));
  const specs = file.roles.map((spec, index) => ({ ...spec, number: numbers[index] ?? 0 }));
  const named = new Map([...kept, ...specs].map(({ name, number }) => [foldName(name), number]));
  const staying = new Set(named.values());

  const problems: Problem[] = [];
  const roles = new Map(
    kept.map((role) => [role.number, { ...role, juniors: role.juniors.filter((each) => staying.has(each)) }]),
  );
  for (const [index, spec] of specs.entries()) {
    const before = current.get(spec.number);
    const juniors = spec.juniors.flatMap((name, at) => {
      const message = `there is no role "${name}" in the file${prune ? "" : " or the directory"}`;
      if (!named.has(foldName(name))) problems.push({ field: `roles.${index}.juniors.${at}`, message });
      return named.get(foldName(name)) ?? [];
    });
    const acl = spec.acl ?? (before && fixedAcl(spec.number) ? before.acl : []);
    const role = normalRole({ ...spec, id: before?.id ?? spec.id ?? "", juniors, acl });
    problems.push(...fieldProblems(`roles.${index}`, before, role));
    roles.set(role.number, role);
  }
  file.refuse([...problems, ...hierarchyProblems({ roles, paths })]);
  return { roles, paths };
}

/** The service refuses to raise a level above that of a holder whose assignment has not ended. */
export function holderProblems(current: Roles, { roles, paths }: Target, users: UserRules[], now: number): Problem[] {
  return users.flatMap(({ username, level, assignments }) =>
    assignments.flatMap(({ role, validTo }) => {
      const [was = 0, wanted = 0] = [current.get(role)?.requiredLevel, roles.get(role)?.requiredLevel];
      if (wanted <= was || wanted <= level || hasEnded({ validTo }, now)) return [];
      return {
        field: `${paths.get(role)}.requiredLevel`,
        message: `is above the level ${level} of its holder ${username}`,
      };
    }),
  );
}
