import { type Principal, readPrincipal } from "../../auth/principal.ts";
import { type Subject, toKeySubject, toSubject } from "../../engine/subject.ts";
import type { Grantor } from "../../guard/grantor.ts";
import { admits, parseAddress, toAddressList } from "../../model/address.ts";
import type { Caller } from "../../model/caller.ts";
import { DirectoryError, NotFoundError } from "../../model/errors.ts";
import type { Organization } from "../../model/organization.ts";
import { isWithin, type OrganizationPath } from "../../model/organization-path.ts";
import type { User } from "../../model/user.ts";
import { readConsistently } from "../../store/consistent-read.ts";
import { readOrganization, readOrganizationPath } from "../../store/organizations.ts";
import { type RoleSnapshot, readRoleSnapshot } from "../../store/role-snapshot.ts";
import type { Directory, Store } from "../../store/store.ts";
import { retrying } from "../../store/table/retry.ts";

/** The caller, with the rights that they have at this moment. */
interface Actor extends Principal, Omit<Grantor, "key"> {
  /** The calling key's own ACL, if it has one. */
  keySubject: Subject | undefined;
}

/** One attempt at a use case. */
export interface Context {
  store: Store;
  now: number;
  caller: Caller;
  actor: Actor;
  /** The organization acted in, in its stored spelling. */
  organizationId: string;
  /** That organization's roles. */
  snapshot: RoleSnapshot;
}

export function isCaller({ actor }: Context, user: User | undefined): boolean {
  return user?.number === actor.user.number && user.organizationId === actor.user.organizationId;
}

export async function subjectOf(snapshot: RoleSnapshot, user: User): Promise<Subject> {
  return toSubject(user, await snapshot.loadFor(user));
}

/** The organization that the caller acts in. */
export async function currentOrganization({ store, organizationId }: Context): Promise<Organization> {
  const organization = await readOrganization(store, organizationId);
  if (!organization) throw new NotFoundError("organization");
  return organization;
}

/** Undefined for an organization beside or above the caller's, just as for one that does not exist. */
export async function findInReach(
  store: Store,
  { identity }: Caller,
  id: string,
): Promise<OrganizationPath | undefined> {
  const path = await readOrganizationPath(store, id);
  return path && isWithin(path, identity.organizationId) ? path : undefined;
}

export async function resolveOrganization(store: Store, caller: Caller): Promise<string> {
  const home = caller.identity.organizationId;
  if (caller.organizationId === undefined || caller.organizationId === home) return home;
  const path = await findInReach(store, caller, caller.organizationId);
  if (!path) throw new NotFoundError("organization");
  return path.id;
}

/** `caller`, acting in `id`. That must be the organization in which it acts now, or lie below it. */
export async function actingBelow({ store }: Directory, caller: Caller, id: string): Promise<Caller> {
  const [from, path] = await Promise.all([resolveOrganization(store, caller), findInReach(store, caller, id)]);
  if (!path || !isWithin(path, from)) throw new NotFoundError("organization");
  return { ...caller, organizationId: path.id };
}

/** The caller's user, credential and roles, as they all were at one moment. */
function readCaller(store: Store, { identity }: Caller, now: number): Promise<[Principal, RoleSnapshot]> {
  return readConsistently<[Principal, RoleSnapshot]>(store.seenRevisions, {
    read: () => Promise.all([readPrincipal(store, identity, now), readRoleSnapshot(store, identity.organizationId)]),
    revisionsOf: ([{ revisions }, snapshot]) => [...revisions, snapshot.revision],
    prefetch: ([{ user }, snapshot]) => snapshot.loadFor(user),
  });
}

/** Its reads start at once, so reads that are started beside it share its one round trip. */
export async function loadContext(
  { store, now: clock }: Directory,
  caller: Caller,
  organizationId: string,
): Promise<Context> {
  const now = clock();
  const home = caller.identity.organizationId;
  const [[principal, homeSnapshot], otherSnapshot] = await Promise.all([
    readCaller(store, caller, now),
    organizationId === home ? undefined : readRoleSnapshot(store, organizationId),
  ]);
  const { user, key } = principal;
  const address = caller.address === undefined ? undefined : parseAddress(caller.address);
  const subject = await subjectOf(homeSnapshot, user);
  if (!admits(subject.addresses, address) || !admits(toAddressList(key?.allowedIps ?? null), address)) {
    throw new DirectoryError(
      "forbidden",
      `This credential may not be used from ${caller.address ?? "an unknown address"}.`,
    );
  }
  const keySubject = key?.acl ? toKeySubject(user, key.acl) : undefined;
  const actor = {
    ...principal,
    subject,
    keySubject,
    address,
    now,
    organizations: { own: home, actedIn: organizationId },
  };
  return { store, now, caller, actor, organizationId, snapshot: otherSnapshot ?? homeSnapshot };
}

/** Runs a use case for `caller`, from the start again if it loses a race. Its commit must be the last thing that it awaits. */
export function runAsCaller<Result>(
  directory: Directory,
  caller: Caller,
  work: (context: Context) => Promise<Result>,
): Promise<Result> {
  return retrying(async () =>
    work(await loadContext(directory, caller, await resolveOrganization(directory.store, caller))),
  );
}

/** For what concerns only the caller, whichever organization the request named. */
export function runInOwnOrganization<Result>(
  directory: Directory,
  caller: Caller,
  work: (context: Context) => Promise<Result>,
): Promise<Result> {
  return retrying(async () => {
    await resolveOrganization(directory.store, caller);
    return work(await loadContext(directory, caller, caller.identity.organizationId));
  });
}
