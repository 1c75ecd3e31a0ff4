import { createHash } from "node:crypto";
import { isBuiltInRole } from "../../shared/model/built-in-roles.ts";
import type { Api } from "../api/client.ts";
import type { RolesFile } from "../roles-file/schema.ts";
import { changesBetween, differingFields, type RoleDiff } from "./changes.ts";
import { checkExpectations, type ExpectationResult } from "./expectations.ts";
import { type Impact, impactOn } from "./impact.ts";
import { graphOf, type Roles, readRoles, readUsers, type Snapshot } from "./state.ts";
import { orderSteps, type Step } from "./steps.ts";
import { holderProblems, toTarget } from "./target.ts";

export interface Report {
  organizationId: string;
  changes: RoleDiff[];
  access: Impact[];
  expectations: ExpectationResult[];
  /** Roles that `--prune` would delete. */
  unlisted: string[];
}

export interface Plan {
  report: Report;
  current: Roles;
  steps: Step[];
  /** Digests of what the plan rests on: all roles, and the users whom the changes reach. */
  basis: { roles: string; users: string };
}

function digest(value: unknown): string {
  return createHash("sha256").update(JSON.stringify(value)).digest("hex");
}

export function digestRoles({ organizationId, guids, roles }: Snapshot): string {
  return digest([organizationId, guids, [...roles.values()]]);
}

/** It only reads. */
export async function makePlan(api: Api, file: RolesFile, prune: boolean, known?: Snapshot): Promise<Plan> {
  const snapshot = known ?? (await readRoles(api));
  const { organizationId, roles: current } = snapshot;
  const target = toTarget(file, current, prune);
  const comparison = { before: graphOf(current), after: graphOf(target.roles), organizationId, now: Date.now() };

  // A new role has no holders, and reaches users only through a senior that changes.
  const changed = new Set(
    [...current.values()]
      .filter((role) =>
        differingFields(role, target.roles.get(role.number)).some((name) => name !== "name" && name !== "description"),
      )
      .map(({ number }) => number),
  );
  const needsUsers = changed.size > 0 || file.expectations.some(({ user }) => user !== undefined);
  const users = needsUsers ? await readUsers(api, current) : [];
  file.refuse(holderProblems(current, target, users, comparison.now));
  const reached = users.filter(({ assignments }) =>
    assignments.some(({ role }) =>
      comparison.before.closure(role)?.members.some((member) => changed.has(member.role.number)),
    ),
  );

  return {
    report: {
      organizationId,
      changes: changesBetween(current, target.roles),
      expectations: checkExpectations(file, target.roles, users, comparison),
      access: impactOn(reached, comparison),
      unlisted: [...target.roles.values()]
        .filter(({ number }) => !target.paths.has(number) && !isBuiltInRole(number))
        .map(({ name }) => name),
    },
    current,
    steps: orderSteps(current, target.roles),
    basis: { roles: digestRoles(snapshot), users: digest(reached) },
  };
}
