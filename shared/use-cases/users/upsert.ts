import { authorize, type Target } from "../runner/authorize.ts";
import type { Context } from "../runner/context.ts";

/**
 * A new user's or key's permission is scoped by its draft, so a bad draft is reported before the permission is checked.
 * A caller who is refused the stored record gets those same answers, and does not learn that the id is in use.
 */
export function authorizeUpsert(
  context: Context,
  permission: "PutUser" | "PutApiKey",
  target: Target,
  readDraftAsNew: () => unknown,
): void {
  try {
    authorize(context, permission, target);
  } catch (refusal) {
    readDraftAsNew();
    throw refusal;
  }
}
