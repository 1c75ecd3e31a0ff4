import { type Decision, decide } from "../../engine/decide.ts";
import { type Question, toRequest } from "../../engine/request.ts";
import { type Subject, toSubject } from "../../engine/subject.ts";
import type { Caller } from "../../model/caller.ts";
import type { User } from "../../model/user.ts";
import { readConsistently } from "../../store/consistent-read.ts";
import { readRoleSnapshot } from "../../store/role-snapshot.ts";
import type { Directory, Store } from "../../store/store.ts";
import { retrying } from "../../store/table/retry.ts";
import { findVersionedUser, type VersionedUser } from "../../store/users.ts";
import { authorize, authorizeSelf, targetOf } from "../runner/authorize.ts";
import { type Context, isCaller, loadContext, resolveOrganization } from "../runner/context.ts";

export interface Check extends Omit<Question, "time"> {
  /** A user's id or username. Undefined for a subject that is no user at all. */
  subject: string | undefined;
}

/** No Lambda function runs longer than 15 minutes. The rest is for clocks that differ. */
const LONGEST_WRITE_MS = 20 * 60_000;

interface FoundSubject {
  user: User;
  subject: Subject;
}

/** Whether the user's last write may have been stored after `now`. It takes its time stamp when it starts. */
export function isRecentlyWritten({ updatedAt }: User, now: number): boolean {
  return updatedAt > now - LONGEST_WRITE_MS;
}

/**
 * The users with these ids or usernames, in order. Each comes with roles that existed at the same moment as that state
 * of the user. Its reads start at once, so that they share a round trip with the caller's.
 */
export async function readSubjects(
  store: Store,
  organizationId: string,
  handles: readonly (string | undefined)[],
  now: number,
): Promise<(FoundSubject | undefined)[]> {
  const find = (handle: string | undefined): Promise<VersionedUser | undefined> | undefined =>
    handle === undefined ? undefined : findVersionedUser(store, organizationId, handle);
  const [snapshot, users] = await readConsistently(store.seenRevisions, {
    read: () => Promise.all([readRoleSnapshot(store, organizationId), Promise.all(handles.map(find))]),
    revisionsOf: ([{ revision }, found]) => [revision, ...found.flatMap((each) => each?.user.revision ?? [])],
    // These users are no newer than the snapshot. They need no second read, even if this instance has never seen them.
    settledIn: ([{ head }, found]) =>
      found
        .filter((each) => each !== undefined)
        .filter(({ user, policyVersion }) =>
          policyVersion === undefined ? !isRecentlyWritten(user, now) : policyVersion <= head.version,
        )
        .map(({ user }) => user.revision),
    prefetch: ([earlier, found]) => earlier.loadFor(...found.map((each) => each?.user)),
  });
  const roles = await snapshot.loadFor(...users.map((each) => each?.user));
  return users.map((each) => each && { user: each.user, subject: toSubject(each.user, roles) });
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
