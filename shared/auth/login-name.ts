/** Finds the user whom a sign-in names. A user further down the tree never takes a name away from one above. */
import type { User } from "../model/user.ts";
import { readOrganization, readOrganizationPath } from "../store/organizations.ts";
import type { Store } from "../store/store.ts";
import {
  findEmailNamesakes,
  findLinkedUser,
  findNamesakes,
  findUser,
  findUsersByEmail,
  type Namesakes,
} from "../store/users.ts";

export interface LoginName {
  /** Without it, the name means the one user who has it nearest to the root. */
  organizationId?: string;
  /** Null stands for the owner of the organization. */
  name: string | null;
  /** Where no user has `name` as a username, try it as an e-mail address. */
  orEmail?: boolean;
}

const ifAlone = (users: User[]): User[] => (users.length === 1 ? users : []);

async function depthOf(store: Store, [user]: User[]): Promise<number> {
  const path = user && (await readOrganizationPath(store, user.organizationId));
  return path?.ancestors.length ?? Number.POSITIVE_INFINITY;
}

/**
 * The namesakes who are nearest to the root. If there are too many to read, the organizations above those that were
 * read are asked one by one, so that a crowd of namesakes below a user cannot hide that user.
 */
async function highestOf(
  store: Store,
  { users, organizationIds, complete }: Namesakes,
  findIn: (organizationId: string) => Promise<User[]>,
): Promise<User[]> {
  if (complete && users.length < 2) return users;
  const organizationPaths = await Promise.all(organizationIds.map((id) => readOrganizationPath(store, id)));
  const paths = organizationPaths.map((each) => (each ? [...each.ancestors, each.id] : []));
  for (let depth = 0; ; depth++) {
    const level = [...new Set(paths.flatMap((path) => path[depth] ?? []))];
    const found = complete
      ? users.filter(({ organizationId }) => level.includes(organizationId))
      : (await Promise.all(level.map(findIn))).flat();
    if (found.length > 0 || level.length === 0) return found;
  }
}

async function withUsername(store: Store, organizationId: string, username: string): Promise<User[]> {
  const user = await findUser(store, organizationId, { username });
  return user ? [user] : [];
}

async function findAnywhere(store: Store, name: string, orEmail: boolean): Promise<User[]> {
  const [byUsername, byEmail] = await Promise.all([
    findNamesakes(store, name).then((found) => highestOf(store, found, (id) => withUsername(store, id, name))),
    orEmail && name.includes("@")
      ? findEmailNamesakes(store, name).then((found) =>
          highestOf(store, found, (id) => findUsersByEmail(store, id, name, 2)),
        )
      : [],
  ]);
  if (byUsername.length === 0 || byEmail.length === 0) return ifAlone([...byUsername, ...byEmail]);
  const [usernameDepth, emailDepth] = await Promise.all([depthOf(store, byUsername), depthOf(store, byEmail)]);
  return [...ifAlone(byUsername), ...(emailDepth < usernameDepth ? ifAlone(byEmail) : [])];
}

/** None for a name that is unknown or ambiguous. Two when a username is also the e-mail of somebody further up, who comes last. */
export async function findByLoginName(
  store: Store,
  { organizationId, name, orEmail = false }: LoginName,
): Promise<User[]> {
  if (name === null) {
    const organization = await readOrganization(store, organizationId ?? "");
    const owner = organization?.owner && (await findLinkedUser(store, organization.id, organization.owner));
    return owner ? [owner] : [];
  }
  if (organizationId === undefined) return findAnywhere(store, name, orEmail);
  const organization = await readOrganizationPath(store, organizationId);
  if (!organization) return [];
  const users = await withUsername(store, organization.id, name);
  return users.length === 0 && orEmail ? ifAlone(await findUsersByEmail(store, organization.id, name, 2)) : users;
}
