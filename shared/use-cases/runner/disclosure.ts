/** Whether the reply to a write may show the record. The write itself never depends on the right to read. */
import { DirectoryError } from "../../model/errors.ts";
import { authorize, PermissionError, refuseIfDenied, type Target } from "./authorize.ts";
import type { Context } from "./context.ts";

/** Vendors' clients expect an update to answer with the record, so there only a deny withholds it. */
export type Disclosure = "unless-denied" | "if-allowed";

export interface Withholdable {
  /** The reply must hold nothing of the record but its id. Never true of a new record, which is what the caller sent. */
  isWithheld: boolean;
}

export function isWithheld(
  context: Context,
  permission: "GetUser" | "GetRole" | "GetApiKey" | "GetProfile",
  target: Target,
  disclosure: Disclosure = "unless-denied",
): boolean {
  try {
    (disclosure === "if-allowed" ? authorize : refuseIfDenied)(context, permission, target);
    return false;
  } catch (error) {
    if (!(error instanceof DirectoryError)) throw error;
    // Any other refusal is for a temporary password, whose holder can write, and read, only their own record.
    return error instanceof PermissionError;
  }
}
