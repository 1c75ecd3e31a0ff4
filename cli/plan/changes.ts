import { isDeepStrictEqual } from "node:util";
import { namesOf, type Role, type Roles } from "./state.ts";
import { ACCESS_FIELDS } from "./target.ts";

export interface Fields extends Omit<Role, "number" | "id" | "juniors"> {
  juniors: string[];
}

export interface RoleDiff {
  action: "create" | "update" | "delete";
  role: string;
  /** Null where the service will choose it. */
  id: string | null;
  /** For an update, only the fields that differ. */
  before: Partial<Fields>;
  after: Partial<Fields>;
}

const FIELDS = ["name", "description", ...ACCESS_FIELDS] as const;

export function differingFields(before: Role | undefined, after: Role | undefined): (keyof Fields)[] {
  return FIELDS.filter((field) => !isDeepStrictEqual(before?.[field], after?.[field]));
}

function pick(roles: Roles, role: Role | undefined, names: (keyof Fields)[]): Partial<Fields> {
  if (!role) return {};
  return Object.fromEntries(
    names.map((name) => [name, name === "juniors" ? namesOf(roles, role.juniors) : role[name]]),
  );
}

export function changesBetween(current: Roles, target: Roles): RoleDiff[] {
  return [...new Map([...current, ...target])].flatMap(([number, { name, id }]): RoleDiff[] => {
    const [before, after] = [current.get(number), target.get(number)];
    const fields = differingFields(before, after);
    if (fields.length === 0) return [];
    const action = before ? (after ? "update" : "delete") : "create";
    return [
      { action, role: name, id: id || null, before: pick(current, before, fields), after: pick(target, after, fields) },
    ];
  });
}
