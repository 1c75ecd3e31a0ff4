import { DirectoryError } from "../../../../shared/model/errors.ts";
import { json, type Reply } from "../../../runtime/pipeline/reply.ts";
import type { HttpRequest } from "../../../runtime/pipeline/request.ts";

export const BASE_PATH = "/scim/v2";
export const MEDIA_TYPE = { "content-type": "application/scim+json" };
const MESSAGES = "urn:ietf:params:scim:api:messages:2.0";

/** The keywords of RFC 7644, section 3.12, and `invalidCursor` of RFC 9865. */
export type ScimType =
  | "invalidFilter"
  | "tooMany"
  | "uniqueness"
  | "mutability"
  | "invalidSyntax"
  | "invalidPath"
  | "noTarget"
  | "invalidValue"
  | "invalidCursor";

/** A bad request that the door finds itself. */
export class ScimError extends DirectoryError {
  readonly scimType: ScimType;

  constructor(scimType: ScimType, message: string) {
    super("invalid", message);
    this.scimType = scimType;
  }
}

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
