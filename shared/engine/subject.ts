import { type AddressList, toAddressList } from "../model/address.ts";
import { ownEntries } from "../model/entries.ts";
import type { User } from "../model/user.ts";
import { isValidAt, type Validity } from "../model/validity.ts";
import { type CompiledAcl, compileAcl } from "./acl.ts";
import type { Closure } from "./closure.ts";
import type { RoleGraph } from "./role-graph.ts";
import type { Variables } from "./rule.ts";
import { findIn, joinLists, listRules, type Match, OWN_PATH, type RuleList, toMatch } from "./rule-list.ts";

/** What the engine needs of a user. */
export type UserRules = Variables &
  Validity &
  Pick<User, "status" | "level" | "allowedIps" | "permissions" | "acl" | "defaultPolicy" | "assignments">;

/** A user, ready to be asked about. Most decisions need only what is here, and never look into `user`. */
export interface Subject {
  /** Active, with no address list and no validity. */
  isUnconditional: boolean;
  /** All rules in one list, unless they are too many or an assignment has a window. */
  list: RuleList | null;
  allowsByDefault: boolean;
  level: number;
  user: UserRules;
  addresses: AddressList;
  own: CompiledAcl;
  /** Assignments of deleted roles are left out. */
  held: { closure: Closure; validity: Validity }[];
}

function isOpen({ validFrom, validTo }: Validity): boolean {
  return validFrom === null && validTo === null;
}

function assembleSubject(user: UserRules, own: CompiledAcl, held: Subject["held"]): Subject {
  const addresses = toAddressList(user.allowedIps);
  const lists = held.map(({ closure, validity }) => (isOpen(validity) ? closure.list : null));
  return {
    isUnconditional: user.status === "active" && isOpen(user) && addresses === null,
    list: joinLists([listRules(own.rules, OWN_PATH), ...lists]),
    allowsByDefault: user.defaultPolicy === "allow",
    level: user.level,
    user,
    addresses,
    own,
    held,
  };
}

export function toSubject(user: UserRules, roles: RoleGraph): Subject {
  const held = user.assignments.flatMap((validity) => {
    const closure = roles.closure(validity.role);
    return closure ? [{ closure, validity }] : [];
  });
  return assembleSubject(user, compileAcl(ownEntries(user)), held);
}

/** The rules that name `action` and are held at `time`. */
export function rulesFor(subject: Subject, action: string, time: number): readonly Match[] {
  if (subject.list) return findIn(subject.list, action);
  const found = subject.own.index.find(action).map((rule) => toMatch(rule, OWN_PATH));
  for (const { closure, validity } of subject.held) {
    if (isValidAt(validity, time)) for (const match of closure.find(action)) found.push(match);
  }
  return found;
}

/** A key's own ACL as a subject: it is asked beside the owner, and its variables stand for the owner. */
export function toKeySubject(owner: UserRules, acl: UserRules["acl"]): Subject {
  const user: UserRules = { ...owner, permissions: [], acl, defaultPolicy: "deny", assignments: [] };
  return assembleSubject(user, compileAcl(acl), []);
}
