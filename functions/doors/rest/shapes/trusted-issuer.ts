import * as z from "zod";
import type { IssuerDraft, TrustedIssuer } from "../../../../shared/model/trusted-issuer.ts";
import { validate } from "../../../../shared/model/validate.ts";
import type { HttpRequest } from "../../../runtime/pipeline/request.ts";
import { ignoring, link, type Resource, timesOf } from "./common.ts";

const Writable = ignoring(["id", "managed"], z.looseObject({}));

/** The fields are the directory's own, and the use case checks them: which URLs it takes depends on where it runs. */
export function toIssuerDraft(body: unknown): IssuerDraft {
  return validate(Writable, body) as IssuerDraft;
}

export function presentIssuer(trust: TrustedIssuer, request: HttpRequest): Resource {
  const { id, issuer, audience, audienceClaim, userClaim, userField, jwksUri, description, managed } = trust;
  return {
    id,
    issuer,
    audience,
    audienceClaim,
    userClaim,
    userField,
    jwksUri,
    description,
    managed,
    ...timesOf(trust),
    _links: [link("self", request, trust.organizationId, `/trusted-issuers/${id}`)],
  };
}
