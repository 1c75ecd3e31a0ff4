import { getIssuer } from "../../../shared/use-cases/issuers/get.ts";
import { found, operation } from "./door.ts";
import { presentIssuer } from "./shapes/trusted-issuer.ts";

export const handler = operation({}, async ({ request, caller, id }, directory) => {
  const issuer = await getIssuer(directory, caller, id);
  return found(presentIssuer(issuer, request), issuer);
});
