import { numberInGuid, sameGuid } from "../model/ids.ts";
import { foldName } from "../model/text.ts";
import type { User, UserLink, UserRef } from "../model/user.ts";
import { type Document, fromDocument } from "./documents.ts";
import type { Store } from "./store.ts";
import { fromItem } from "./table/item.ts";
import { key, range } from "./table/keys.ts";

/** The user who has `handle` as an id or a username, in any letter case. Nobody else can take it. */
export async function findHandleOwner(
  { table }: Store,
  organizationId: string,
  handle: string,
): Promise<User | undefined> {
  const document = await table.get<Document<User>>(key.user(organizationId, handle));
  return document && fromDocument(document);
}

/** One key read for an id or a username; two for a number or a GUID. */
export async function findUser(store: Store, organizationId: string, ref: UserRef): Promise<User | undefined> {
  if ("guid" in ref) {
    const user = await findUser(store, organizationId, { number: numberInGuid(ref.guid) });
    return user && sameGuid(user.guid, ref.guid) ? user : undefined;
  }
  if ("number" in ref) {
    const id = await store.table.get<string>(key.userNumber(organizationId, ref.number));
    return id === undefined ? undefined : findLinkedUser(store, organizationId, { id, number: ref.number });
  }
  const handle = "id" in ref ? ref.id : "username" in ref ? ref.username : ref.handle;
  const user = await findHandleOwner(store, organizationId, handle);
  const byId = !("username" in ref) && user?.id === handle;
  const byName = !("id" in ref) && user !== undefined && foldName(user.username) === foldName(handle);
  return byId || byName ? user : undefined;
}

export async function findLinkedUser(store: Store, organizationId: string, link: UserLink): Promise<User | undefined> {
  const user = await findUser(store, organizationId, { id: link.id });
  return user?.number === link.number ? user : undefined;
}

export interface VersionedUser {
  user: User;
  /** The policy version that the user's last write had read, if it noted that. */
  policyVersion: number | undefined;
}

/** By id or username, with one key read. */
export async function findVersionedUser(
  { table }: Store,
  organizationId: string,
  handle: string,
): Promise<VersionedUser | undefined> {
  const item = await table.getItem(key.user(organizationId, handle));
  if (!item) return undefined;
  const user = fromDocument(fromItem<Document<User>>(item));
  const isNamed = user.id === handle || foldName(user.username) === foldName(handle);
  return isNamed ? { user, policyVersion: item.policyVersion } : undefined;
}

/** Enough to tell one user from several, even if a few of the items turn out to be for ids and not usernames. */
const NAMESAKES_READ = 25;

/** Users of any organization who share a name. */
export interface Namesakes {
  users: User[];
  /** The organizations of all items that were read, including those in which the name is somebody's id. */
  organizationIds: string[];
  /** False when there may be more. */
  complete: boolean;
}

function toNamesakes(users: User[], read: { organizationId: string }[], limit: number): Namesakes {
  const organizationIds = [...new Set(read.map(({ organizationId }) => organizationId))];
  return { users, organizationIds, complete: read.length <= limit };
}

export async function findNamesakes(
  { table }: Store,
  username: string,
  limit: number = NAMESAKES_READ,
): Promise<Namesakes> {
  const owners = (await table.list<Document<User>>(range.usersNamed(username), limit + 1)).map(fromDocument);
  const users = owners.filter((user) => foldName(user.username) === foldName(username));
  return toNamesakes(users, owners, limit);
}

/** What an item that points at a user holds. */
export interface UserPointer extends UserLink {
  organizationId: string;
}

export async function usersAt(store: Store, pointers: UserPointer[]): Promise<User[]> {
  const users = await Promise.all(pointers.map((pointer) => findLinkedUser(store, pointer.organizationId, pointer)));
  return users.filter((user) => user !== undefined);
}

export async function findEmailNamesakes(store: Store, email: string): Promise<Namesakes> {
  const pointers = await store.table.list<UserPointer>(range.usersWithEmail(email), NAMESAKES_READ + 1);
  return toNamesakes(await usersAt(store, pointers), pointers, NAMESAKES_READ);
}

/** E-mail addresses need not be unique. */
export async function findUsersByEmail(
  store: Store,
  organizationId: string,
  email: string,
  limit: number,
): Promise<User[]> {
  return usersAt(store, await store.table.list<UserPointer>(range.usersWithEmail(email, organizationId), limit));
}

export function readPasswordHash({ table }: Store, organizationId: string, user: number): Promise<string | undefined> {
  return table.get<string>(key.password(organizationId, user));
}

export function readLastSignIn({ table }: Store, user: User): Promise<number | undefined> {
  return table.get<number>(key.lastSignIn(user.organizationId, user.number));
}
