import type { Role as ApiRole, User as ApiUser } from "../../api-types/index.ts";
import type { RoleRules } from "../../shared/engine/closure.ts";
import { RoleGraph } from "../../shared/engine/role-graph.ts";
import type { UserRules } from "../../shared/engine/subject.ts";
import type { Entry } from "../../shared/model/entry.ts";
import type { Validity } from "../../shared/model/validity.ts";
import type { Api } from "../api/client.ts";
import { ROLES, USERS } from "../api/records.ts";
import { CliError, EXIT } from "../io/errors.ts";

/** A role in normal form, so that equal roles compare equal. A planned one has a made-up number, and perhaps no id. */
export interface Role extends RoleRules {
  description: string | null;
}

/** By number. */
export type Roles = ReadonlyMap<number, Role>;

export interface Snapshot {
  organizationId: string;
  roles: Roles;
  /** These tell apart two directories that have the same roles. */
  guids: string[];
}

function compareText(one: string, other: string): number {
  return one < other ? -1 : Number(one > other);
}

function normalEntry({ permissions, scope, effect, ignoreCase, required }: Entry): Entry {
  return {
    ...(effect === "deny" && { effect }),
    permissions,
    scope: Object.fromEntries(Object.entries(scope).sort(([one], [other]) => compareText(one, other))),
    ...(ignoreCase && { ignoreCase }),
    ...(required?.length ? { required } : {}),
  };
}

export function normalRole({ number, id, name, description, requiredLevel, allowedIps, juniors, acl }: Role): Role {
  return {
    number,
    id,
    name,
    description,
    requiredLevel,
    allowedIps: allowedIps?.length ? allowedIps : null,
    juniors: [...new Set(juniors)].sort((one, other) => one - other),
    acl: acl.map(normalEntry),
  };
}

export function namesOf(roles: Roles, numbers: readonly number[]): string[] {
  return numbers.flatMap((number) => roles.get(number)?.name ?? []);
}

export function graphOf(roles: Roles): RoleGraph {
  return new RoleGraph((number) => roles.get(number));
}

export function directoryMoved(what: string): CliError {
  return new CliError(`The directory has moved: ${what}. Nothing was changed.`, {
    hint: "Run `rolegate plan` again, and read the new plan.",
    exitCode: EXIT.moved,
  });
}

/** Gives a role's number by its id. It throws for a role that was created after `roles` were read, which might deny. */
export function numbering(roles: Iterable<{ id: string; number: number }>): (id: string) => number {
  const numbers = new Map([...roles].map(({ id, number }) => [id, number]));
  return (id) => {
    const number = numbers.get(id);
    if (number === undefined) throw directoryMoved(`the role ${id} is new`);
    return number;
  };
}

export function toRole(role: ApiRole, numberOf: (id: string) => number): Role {
  return normalRole({ ...role, juniors: role.juniorIds.map(numberOf) });
}

export async function readRoles(api: Api): Promise<Snapshot> {
  const found = (await api.list<ApiRole>(ROLES.path)).sort((one, other) => one.number - other.number);
  const self = found[0]?._links.find(({ rel }) => rel === "self")?.href ?? "";
  const organizationId = /\/organizations\/([^/]+)\/roles\/[^/]+$/.exec(self)?.[1];
  if (!organizationId) throw new CliError("The answer is no list of roles.", { hint: "Check the URL." });
  const numberOf = numbering(found);
  return {
    organizationId,
    roles: new Map(found.map((role) => [role.number, toRole(role, numberOf)])),
    guids: found.map(({ guid }) => guid),
  };
}

function toValidity(window: ApiUser["roleWindows"][string] | undefined): Validity {
  const toTime = (text: string | null | undefined): number | null => (text ? Date.parse(text) : null);
  return { validFrom: toTime(window?.validFrom), validTo: toTime(window?.validTo) };
}

export async function readUsers(api: Api, roles: Roles): Promise<UserRules[]> {
  const numberOf = numbering(roles.values());
  const users: UserRules[] = [];
  for await (const page of api.pages<ApiUser[]>(USERS.path, { cursor: "start", limit: "1000" })) {
    for (const user of page.body) {
      const { id, username, email, status, level, allowedIps, permissions, acl, defaultPolicy } = user;
      const windows = new Map(Object.entries(user.roleWindows));
      const assignments = user.roleIds.map((role) => ({ role: numberOf(role), ...toValidity(windows.get(role)) }));
      const rules = { status, level, allowedIps, permissions, acl, defaultPolicy, assignments };
      users.push({ id, username, email, ...rules, ...toValidity(user) });
    }
  }
  return users.sort((one, other) => compareText(one.username, other.username));
}
