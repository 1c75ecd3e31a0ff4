import { namesOf } from "../../engine/aliases.ts";
import { type Decision, decide } from "../../engine/decide.ts";
import { type AccessRequest, type Question, toRequest } from "../../engine/request.ts";
import { aclOf } from "../../engine/role-graph.ts";
import { scopeMatches } from "../../engine/rule.ts";
import { BUILT_IN_ROLES, fixedAcl } from "../../model/built-in-roles.ts";
import type { Caller } from "../../model/caller.ts";
import type { Role } from "../../model/role.ts";
import type { User } from "../../model/user.ts";
import { rolesThatMayAllow } from "../../store/grant-pointers.ts";
import type { Page } from "../../store/lists/page.ts";
import type { Directory } from "../../store/store.ts";
import { authorize, permits } from "../runner/authorize.ts";
import { runAsCaller } from "../runner/context.ts";
import { type Paging, readCandidates } from "./candidates.ts";
import { authorizeCheck } from "./check-access.ts";

const FIXED_ROLES = BUILT_IN_ROLES.map(({ number }) => number).filter(fixedAcl);
const NOBODY = { id: "", username: "", email: null };

/** Conditions with a variable are left out, since they may hold for some user. */
function mayAllow(role: Role, request: AccessRequest): boolean {
  return aclOf(role)
    .index.find(request.action)
    .some((rule) => {
      const conditions = rule.conditions.filter(({ templates }) => templates.length === 0);
      return !rule.denies && scopeMatches({ ...rule, conditions }, request, NOBODY);
    });
}

/** Everybody for whom the caller's own check would say yes. Only users whom some allow could concern are read. */
export function whoCan(
  directory: Directory,
  caller: Caller,
  question: Omit<Question, "time">,
  paging: Paging,
): Promise<Page<{ user: User; decision: Decision }>> {
  return runAsCaller(directory, caller, async (context) => {
    authorize(context, "CheckAccess");
    authorize(context, "GetUserCollection");
    const { store, organizationId, snapshot, now } = context;
    const request = toRequest({ ...question, time: now }, organizationId);
    const actionNames = namesOf(request.action);
    // A role that is newer than the snapshot is not part of the answer.
    const filed = (await rolesThatMayAllow(store, organizationId, actionNames)).filter(
      (number) => number < snapshot.head.nextRoleNumber,
    );
    const roles = (await snapshot.roles([...FIXED_ROLES, ...filed]))
      .filter((role) => mayAllow(role, request))
      .map(({ number }) => number);
    return readCandidates(context, { roles, actionNames }, paging, (user, subject) => {
      const decision = decide(subject, request);
      const isShown = decision.allowed && permits(() => authorizeCheck(context, user.id, user));
      return isShown ? { user, decision } : undefined;
    });
  });
}
