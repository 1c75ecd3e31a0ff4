import { BUILT_IN_ROLES, FIRST_CUSTOM_ROLE } from "../../model/built-in-roles.ts";
import type { Role } from "../../model/role.ts";
import type { RoleSnapshot } from "../../store/role-snapshot.ts";

const ROLES_PER_READ = 50;

export interface ExportedRole {
  role: Role;
  juniors: Role[];
}

/** Every number that a role may have, with juniors before their seniors. It rests on no index, so it misses none. */
async function importOrder(snapshot: RoleSnapshot): Promise<number[]> {
  const custom = Array.from(
    { length: snapshot.head.nextRoleNumber - FIRST_CUSTOM_ROLE },
    (_, at) => FIRST_CUSTOM_ROLE + at,
  );
  const numbers = [...BUILT_IN_ROLES.map(({ number }) => number), ...custom];
  const hierarchy = await snapshot.hierarchy();
  const juniors = new Map<number, number[]>(numbers.map((number) => [number, []]));
  for (const number of numbers)
    for (const senior of hierarchy.seniorsOf(number)) juniors.get(senior.number)?.push(number);

  // The built-in roles come as early as they can: one that was renamed frees its first name for another role.
  const order = new Set<number>();
  const visit = (number: number): void => {
    if (order.has(number)) return;
    juniors.get(number)?.forEach(visit);
    order.add(number);
  };
  numbers.forEach(visit);
  return [...order];
}

/** The roles from the place `start` in that order, each with the place that follows it. */
export async function* rolesFrom(snapshot: RoleSnapshot, start: number): AsyncGenerator<[ExportedRole, number]> {
  const order = await importOrder(snapshot);
  for (let at = start; at < order.length; at += ROLES_PER_READ) {
    const numbers = order.slice(at, at + ROLES_PER_READ);
    for (const role of await snapshot.roles(numbers)) {
      yield [{ role, juniors: await snapshot.roles(role.juniors) }, at + numbers.indexOf(role.number) + 1];
    }
  }
}
