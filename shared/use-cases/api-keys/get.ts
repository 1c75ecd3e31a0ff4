import type { ApiKey } from "../../model/api-key.ts";
import type { Caller } from "../../model/caller.ts";
import { NotFoundError } from "../../model/errors.ts";
import type { DirectoryPermission } from "../../model/permission.ts";
import type { User } from "../../model/user.ts";
import { readApiKey } from "../../store/api-keys.ts";
import type { Directory } from "../../store/store.ts";
import { findLinkedUser } from "../../store/users.ts";
import { asTarget, authorize } from "../runner/authorize.ts";
import { type Context, runAsCaller } from "../runner/context.ts";

export interface ApiKeyView {
  key: ApiKey;
  owner: User;
}

/** Undefined for the key of a deleted user: it is as good as deleted. */
export async function viewApiKey({ store }: Context, key: ApiKey | undefined): Promise<ApiKeyView | undefined> {
  const owner = key && (await findLinkedUser(store, key.organizationId, key.owner));
  return key && owner && { key, owner };
}

/** A permission on a key is scoped by its owner's `userId` and `username`. */
export async function findAuthorizedKey(
  context: Context,
  permission: DirectoryPermission,
  id: string,
): Promise<ApiKeyView> {
  const view = await viewApiKey(context, await readApiKey(context.store, context.organizationId, id));
  authorize(context, permission, asTarget(view?.owner ?? context.actor.user));
  if (!view) throw new NotFoundError("api-key");
  return view;
}

export function getApiKey(directory: Directory, caller: Caller, id: string): Promise<ApiKeyView> {
  return runAsCaller(directory, caller, (context) => findAuthorizedKey(context, "GetApiKey", id));
}
