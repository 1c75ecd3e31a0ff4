import type { Caller } from "../../model/caller.ts";
import { NotFoundError } from "../../model/errors.ts";
import type { TrustedIssuer } from "../../model/trusted-issuer.ts";
import { readIssuers } from "../../store/issuers.ts";
import type { Directory } from "../../store/store.ts";
import { authorize } from "../runner/authorize.ts";
import { runAsCaller } from "../runner/context.ts";

export function getIssuer(directory: Directory, caller: Caller, id: string): Promise<TrustedIssuer> {
  return runAsCaller(directory, caller, async (context) => {
    authorize(context, "GetTrustedIssuer");
    const issuer = (await readIssuers(context.store, context.organizationId)).find((each) => each.id === id);
    if (!issuer) throw new NotFoundError("trusted-issuer");
    return issuer;
  });
}
