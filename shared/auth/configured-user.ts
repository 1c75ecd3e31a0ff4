import type { Identity } from "../model/caller.ts";
import { DirectoryError, quote } from "../model/errors.ts";
import { linkTo } from "../model/user.ts";
import { readOrganizationPath } from "../store/organizations.ts";
import type { Directory } from "../store/store.ts";
import { findUser } from "../store/users.ts";
import { maySignIn } from "./principal.ts";

export const DEFAULT_PROVISIONING_USER = "root/provisioning";
export const PROVISIONING_USER_FORMAT = /^([^/]+)\/(.+)$/;

/** The user whom the operator has named, as `organization/username`. Until there is one, what needs it has to wait. */
export async function provisioningIdentity(
  { store, now }: Directory,
  name = DEFAULT_PROVISIONING_USER,
): Promise<Identity> {
  const [, organizationId = "", username = ""] = PROVISIONING_USER_FORMAT.exec(name) ?? [];
  const organization = await readOrganizationPath(store, organizationId);
  const user = organization && (await findUser(store, organization.id, { username }));
  if (!user || !maySignIn(user, now())) {
    throw new DirectoryError("unavailable", `The provisioning user ${quote(name)} does not exist or is not active.`);
  }
  return {
    organizationId: user.organizationId,
    user: linkTo(user),
    credential: { kind: "configured", id: "provisioning" },
  };
}
