import { createIssuer } from "../../../shared/use-cases/issuers/save.ts";
import { created, operation } from "./door.ts";
import { presentIssuer, toIssuerDraft } from "./shapes/trusted-issuer.ts";

export const handler = operation({ body: true }, async ({ request, caller, body }, directory) => {
  const { issuer } = await createIssuer(directory, caller, toIssuerDraft(body));
  return created(presentIssuer(issuer, request), issuer);
});
