import { authorize, authorizeSelf } from "../acting/authorize.ts";
import { type Context, enter, isCaller, resolveOrganization } from "../acting/context.ts";
import type { Directory } from "../directory.ts";
import { type Decision, decide } from "../engine/decide.ts";
import { type Question, toRequest } from "../engine/request.ts";
import { type Subject, toSubject } from "../engine/subject.ts";
import type { Caller } from "../model/caller.ts";
import type { User } from "../model/user.ts";
import { retrying } from "../store/retry.ts";
import { findUser } from "../store/users.ts";
import { asTarget, refAsTarget } from "../users/find.ts";

export interface Check extends Omit<Question, "time"> {
  /** A user's id or username. Undefined for a subject that is no user at all. */
  subject: string | undefined;
}

export function authorizeCheck(context: Context, handle: string | undefined, user: User | undefined): void {
  if (isCaller(context, user)) authorizeSelf(context, "CheckAccess");
  else authorize(context, "CheckAccess", user ? asTarget(user) : handle === undefined ? {} : refAsTarget({ handle }));
}

function answer({ organizationId, now }: Context, subject: Subject | undefined, check: Check): Decision {
  const { action, parameters, address } = check;
  return decide(subject, toRequest({ action, parameters, address, time: now }, organizationId));
}

/** Answers in order. On a warm instance the caller, the subjects and the policy version come in one round trip. */
export function checkAccess(directory: Directory, caller: Caller, checks: readonly Check[]): Promise<Decision[]> {
  const { store } = directory;
  const handles = [...new Set(checks.map(({ subject }) => subject))];
  return retrying(async () => {
    const organizationId = await resolveOrganization(store, caller);
    const [context, users] = await Promise.all([
      enter(directory, caller, organizationId),
      Promise.all(
        handles.map((handle) => (handle === undefined ? undefined : findUser(store, organizationId, { handle }))),
      ),
    ]);
    for (const [index, handle] of handles.entries()) authorizeCheck(context, handle, users[index]);

    const roles = await context.policy.load(users.flatMap((user) => user?.assignments.map(({ role }) => role) ?? []));
    const subjects = new Map(users.map((user, index) => [handles[index], user && toSubject(user, roles)]));
    return checks.map((check) => answer(context, subjects.get(check.subject), check));
  });
}
