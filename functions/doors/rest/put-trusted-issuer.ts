import { putIssuer } from "../../../shared/use-cases/issuers/save.ts";
import { operation, saved } from "./door.ts";
import { presentIssuer, toIssuerDraft } from "./shapes/trusted-issuer.ts";

export const handler = operation({ body: true }, async ({ request, caller, id, body, precondition }, directory) => {
  const { issuer, outcome } = await putIssuer(directory, caller, id, toIssuerDraft(body), precondition);
  return saved({ outcome }, presentIssuer(issuer, request), issuer);
});
