/** The users whom a question is about, each with the roles as they were at a moment at which the user was so. */
import { type Subject, toSubject } from "../../engine/subject.ts";
import type { User } from "../../model/user.ts";
import { readConsistently } from "../../store/consistent-read.ts";
import { readRoleSnapshot } from "../../store/role-snapshot.ts";
import type { Store } from "../../store/store.ts";
import { findVersionedUser, type VersionedUser } from "../../store/users.ts";

/** No Lambda function runs longer than 15 minutes. The rest is for clocks that differ. */
const LONGEST_WRITE_MS = 20 * 60_000;

export interface FoundSubject {
  user: User;
  subject: Subject;
}

/** Whether the user's last write may have been stored after `now`. It takes its time stamp when it starts. */
export function isRecentlyWritten({ updatedAt }: User, now: number): boolean {
  return updatedAt > now - LONGEST_WRITE_MS;
}

/** By id or username, in order. Its reads start at once, so that they share a round trip with the caller's. */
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
    // These were not written after a later change of the roles, so a subject who is new to this instance costs no more.
    settledIn: ([{ head }, found]) =>
      found
        .filter((each) => each !== undefined)
        .filter(({ user, policyVersion }) =>
          policyVersion === undefined ? !isRecentlyWritten(user, now) : policyVersion <= head.version,
        )
        .map(({ user }) => user.revision),
    prefetch: ([roles, found]) => roles.loadFor(...found.map((each) => each?.user)),
  });
  const roles = await snapshot.loadFor(...users.map((each) => each?.user));
  return users.map((each) => each && { user: each.user, subject: toSubject(each.user, roles) });
}
