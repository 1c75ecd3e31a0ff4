import { json, type Reply } from "../../../runtime/pipeline/reply.ts";
import type { HttpRequest } from "../../../runtime/pipeline/request.ts";
import type { ScimType } from "./errors.ts";

export const BASE_PATH = "/scim/v2";
export const MEDIA_TYPE = { "content-type": "application/scim+json" };
const MESSAGES = "urn:ietf:params:scim:api:messages:2.0";

export function locationOf({ baseUrl }: HttpRequest, endpoint: string, id?: string): string {
  return `${baseUrl}${BASE_PATH}/${endpoint}${id === undefined ? "" : `/${id}`}`;
}

export function errorReply(status: number, detail: string, scimType?: ScimType): Reply {
  return json(status, { schemas: [`${MESSAGES}:Error`], status: String(status), scimType, detail }, MEDIA_TYPE);
}

interface Paging {
  totalResults: number | undefined;
  startIndex?: number;
  nextCursor?: string;
}

export function listReply(Resources: unknown[], paging: Paging): Reply {
  const body = { schemas: [`${MESSAGES}:ListResponse`], ...paging, itemsPerPage: Resources.length, Resources };
  return json(200, body, MEDIA_TYPE);
}
