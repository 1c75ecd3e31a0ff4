import { guardIssuerWrite } from "../../guard/issuer.ts";
import type { Caller } from "../../model/caller.ts";
import { checkChosenId, checkPrecondition, type Outcome, type Precondition } from "../../model/draft.ts";
import { DirectoryError } from "../../model/errors.ts";
import { newId } from "../../model/ids.ts";
import { type IssuerDraft, issuerFields, type TrustedIssuer } from "../../model/trusted-issuer.ts";
import { validate } from "../../model/validate.ts";
import { readIssuerSet } from "../../store/issuers.ts";
import type { Directory } from "../../store/store.ts";
import { authorize, refuseIfDenied } from "../runner/authorize.ts";
import { commit, outcomeOf } from "../runner/commit.ts";
import { runAsCaller } from "../runner/context.ts";
import { buildIssuer, issuerChanges } from "./change.ts";

interface SavedIssuer {
  issuer: TrustedIssuer;
  outcome: Outcome;
}

function save(
  directory: Directory,
  caller: Caller,
  via: "PostTrustedIssuer" | "PutTrustedIssuer",
  id: string,
  draft: IssuerDraft,
  precondition?: Precondition,
): Promise<SavedIssuer> {
  return runAsCaller(directory, caller, async (context) => {
    const { store, organizationId, actor, now } = context;
    authorize(context, via);
    const stored = await readIssuerSet(store, organizationId);
    const before = stored?.issuers.find((each) => each.id === id);
    if (!before) refuseIfDenied(context, "PostTrustedIssuer", {});
    checkPrecondition("trusted-issuer", before, precondition);

    const fields = validate(issuerFields(directory.isLocal), draft);
    const issuer = buildIssuer(before, { organizationId, id, ...fields, managed: before?.managed ?? false }, now);
    if (issuer === before) return { issuer, outcome: "unchanged" };
    guardIssuerWrite(actor);
    if (issuer.managed) {
      throw new DirectoryError("conflict", "This issuer comes from the setting trustedIssuers. Change it there.");
    }
    const others = stored?.issuers.filter((each) => each !== before) ?? [];
    const [change] = issuerChanges(organizationId, stored, [...others, issuer]);
    if (change) await commit(context, change);
    return { issuer, outcome: outcomeOf(change) };
  });
}

export function createIssuer(directory: Directory, caller: Caller, draft: IssuerDraft): Promise<SavedIssuer> {
  return save(directory, caller, "PostTrustedIssuer", newId("iss"), draft);
}

/** Replaces the issuer with this id, or creates one. */
export async function putIssuer(
  directory: Directory,
  caller: Caller,
  id: string,
  draft: IssuerDraft,
  precondition?: Precondition,
): Promise<SavedIssuer> {
  checkChosenId(id);
  return save(directory, caller, "PutTrustedIssuer", id, draft, precondition);
}
