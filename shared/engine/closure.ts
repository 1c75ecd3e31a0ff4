import { type Network, toAddressList } from "../model/address.ts";
import type { Role } from "../model/role.ts";
import type { CompiledAcl } from "./acl.ts";
import { NONE } from "./rule.ts";
import { findIn, joinLists, listRules, type Match, type RolePath, type RuleList, toMatch } from "./rule-list.ts";

/** What the engine needs of a role. */
export type RoleRules = Pick<Role, "number" | "id" | "name" | "acl" | "allowedIps" | "requiredLevel" | "juniors">;

/** An assigned role, or one of its juniors at any depth. */
export interface ClosureMember {
  role: RoleRules;
  acl: CompiledAcl;
  /** The senior through which it was first reached. */
  via: ClosureMember | undefined;
}

/** A role with its juniors at any depth. */
export class Closure {
  #list: RuleList | null | undefined;
  readonly requiredLevel: number;
  /** An address must pass every one of these. */
  readonly addressLists: readonly Network[][];
  readonly role: RoleRules;
  /** Nearest first, each once. */
  readonly members: ClosureMember[];

  constructor(role: RoleRules, members: ClosureMember[]) {
    const lists = members.map((member) => toAddressList(member.role.allowedIps)).filter((list) => list !== null);
    this.requiredLevel = role.requiredLevel;
    this.addressLists = lists.length > 0 ? lists : NONE;
    this.role = role;
    this.members = members;
  }

  #rolePathTo(member: ClosureMember): RolePath {
    return { roles: pathTo(member), requiredLevel: this.requiredLevel, addressLists: this.addressLists };
  }

  /** The rules of all members, or null if they are too many. */
  get list(): RuleList | null {
    if (this.#list === undefined) {
      this.#list = joinLists(this.members.map((member) => listRules(member.acl.rules, this.#rolePathTo(member))));
    }
    return this.#list;
  }

  /** The rules of all members that name `action`. */
  find(action: string): readonly Match[] {
    if (this.list) return findIn(this.list, action);
    const found: Match[] = [];
    for (const member of this.members) {
      for (const rule of member.acl.index.find(action)) found.push(toMatch(rule, this.#rolePathTo(member)));
    }
    return found;
  }
}

/** The names of the roles from the assigned one down to `member`. */
export function pathTo(member: ClosureMember | undefined): string[] {
  return member ? [...pathTo(member.via), member.role.name] : [];
}
