import * as z from "zod";
import { type ApiKey, type ApiKeyDraft, ApiKeyFields } from "../../../../shared/model/api-key.ts";
import { rebillyLimitProblems } from "../../../../shared/model/rebilly-limits.ts";
import { formatTime, Time } from "../../../../shared/model/time.ts";
import { validate } from "../../../../shared/model/validate.ts";
import type { ApiKeyView } from "../../../../shared/use-cases/api-keys/get.ts";
import type { HttpRequest } from "../../../runtime/pipeline/request.ts";
import { ignoring, link, type Resource, timesOf } from "./common.ts";

const field = ApiKeyFields.shape;

export const ApiKeyBody = ignoring(
  ["id", "secretKey", "apiUser"],
  z.strictObject({
    description: field.description,
    type: field.type.optional(),
    acl: field.acl.default(null),
    allowedIps: field.allowedIps.default(null),
    expiredTime: Time.nullable().optional(),
    userId: z.string().optional(),
  }),
);

export function toApiKeyDraft(body: unknown, stored?: ApiKey): ApiKeyDraft {
  const { expiredTime, ...fields } = validate(ApiKeyBody, body, { also: rebillyLimitProblems(body, stored) });
  return { ...fields, expiresAt: expiredTime };
}

export function presentApiKey({ key, owner, text }: ApiKeyView & { text?: string }, request: HttpRequest): Resource {
  const { organizationId, id, description, type, acl, allowedIps, expiresAt } = key;
  return {
    id,
    description,
    type,
    acl,
    allowedIps,
    expiredTime: formatTime(expiresAt),
    userId: owner.id,
    apiUser: owner.username,
    secretKey: text,
    ...timesOf(key),
    _links: [link("self", request, organizationId, `/api-keys/${id}`)],
  };
}
