import { type Decision, decide } from "../../engine/decide.ts";
import { type Question, toRequest } from "../../engine/request.ts";
import type { Subject } from "../../engine/subject.ts";
import type { Caller } from "../../model/caller.ts";
import type { User } from "../../model/user.ts";
import type { Directory } from "../../store/store.ts";
import { retrying } from "../../store/table/retry.ts";
import { authorize, authorizeSelf } from "../runner/authorize.ts";
import { type Context, isCaller, loadContext, resolveOrganization } from "../runner/context.ts";
import { targetOf } from "../users/find.ts";
import { type FoundSubject, readSubjects } from "./subjects.ts";

export interface Check extends Omit<Question, "time"> {
  /** A user's id or username. Undefined for a subject that is no user at all. */
  subject: string | undefined;
}

export function authorizeCheck(context: Context, handle: string | undefined, user: User | undefined): void {
  if (isCaller(context, user)) authorizeSelf(context, "CheckAccess");
  else authorize(context, "CheckAccess", handle === undefined ? {} : targetOf(user, { handle }));
}

function answer({ organizationId, now }: Context, subject: Subject | undefined, check: Check): Decision {
  const { action, parameters, address } = check;
  return decide(subject, toRequest({ action, parameters, address, time: now }, organizationId));
}

/**
 * Runs `work` for a caller who may ask about all of `handles`. On a warm instance the caller, the subjects and the
 * policy version come in one round trip.
 */
export function askAbout<Result>(
  directory: Directory,
  caller: Caller,
  handles: readonly (string | undefined)[],
  work: (context: Context, found: (FoundSubject | undefined)[]) => Result,
): Promise<Result> {
  const { store } = directory;
  return retrying(async () => {
    const organizationId = await resolveOrganization(store, caller);
    const [context, found] = await Promise.all([
      loadContext(directory, caller, organizationId),
      readSubjects(store, organizationId, handles, directory.now()),
    ]);
    for (const [index, handle] of handles.entries()) authorizeCheck(context, handle, found[index]?.user);
    return work(context, found);
  });
}

/** Answers in order. */
export function checkAccess(directory: Directory, caller: Caller, checks: readonly Check[]): Promise<Decision[]> {
  const handles = [...new Set(checks.map(({ subject }) => subject))];
  return askAbout(directory, caller, handles, (context, found) =>
    checks.map((check) => answer(context, found[handles.indexOf(check.subject)]?.subject, check)),
  );
}
