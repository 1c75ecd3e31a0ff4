import type { Caller } from "../../model/caller.ts";
import type { TrustedIssuer } from "../../model/trusted-issuer.ts";
import { readIssuers } from "../../store/issuers.ts";
import { issuerCollection } from "../../store/lists/collections.ts";
import { type ListQuery, type Page, readPage } from "../../store/lists/page.ts";
import type { Directory } from "../../store/store.ts";
import { authorize } from "../runner/authorize.ts";
import { runAsCaller } from "../runner/context.ts";

export function listIssuers(
  directory: Directory,
  caller: Caller,
  query: ListQuery<TrustedIssuer>,
): Promise<Page<TrustedIssuer>> {
  return runAsCaller(directory, caller, async (context) => {
    authorize(context, "GetTrustedIssuerCollection");
    const issuers = await readIssuers(context.store, context.organizationId);
    return readPage<TrustedIssuer, TrustedIssuer>(
      {
        collection: issuerCollection(issuers),
        toRows: async (records) => records,
        find: async (_, id) => issuers.find((each) => each.id === id),
      },
      query,
    );
  });
}
