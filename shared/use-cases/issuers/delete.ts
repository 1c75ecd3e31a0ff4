import { guardIssuerRemoval } from "../../guard/issuer.ts";
import type { Caller } from "../../model/caller.ts";
import { checkPrecondition, type Precondition } from "../../model/draft.ts";
import { NotFoundError } from "../../model/errors.ts";
import { readIssuerSet } from "../../store/issuers.ts";
import type { Directory } from "../../store/store.ts";
import { authorize } from "../runner/authorize.ts";
import { commit } from "../runner/commit.ts";
import { runAsCaller } from "../runner/context.ts";
import { issuerChanges } from "./change.ts";

/** It also deletes an issuer that comes from the setting: shutting one out must not have to wait for a deploy. */
export function deleteIssuer(
  directory: Directory,
  caller: Caller,
  id: string,
  precondition?: Precondition,
): Promise<void> {
  return runAsCaller(directory, caller, async (context) => {
    authorize(context, "DeleteTrustedIssuer");
    const stored = await readIssuerSet(context.store, context.organizationId);
    const issuer = stored?.issuers.find((each) => each.id === id);
    if (!stored || !issuer) throw new NotFoundError("trusted-issuer");
    checkPrecondition("trusted-issuer", issuer, precondition);
    guardIssuerRemoval(context.actor);
    const others = stored.issuers.filter((each) => each !== issuer);
    const [change] = issuerChanges(context.organizationId, stored, others);
    if (change) await commit(context, change);
  });
}
