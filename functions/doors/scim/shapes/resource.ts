import type { Precondition } from "../../../../shared/model/draft.ts";
import type { Revisioned } from "../../../../shared/model/fields.ts";
import { formatTime } from "../../../../shared/model/time.ts";
import type { Reply } from "../../../runtime/pipeline/reply.ts";
import type { HttpRequest } from "../../../runtime/pipeline/request.ts";
import { isUrn, type ResourceType } from "../schema/attribute.ts";
import type { Complex } from "../schema/members.ts";
import { locationOf } from "../wire/messages.ts";

export interface Resource extends Complex {
  id: string;
  meta: { resourceType: string; created: string; lastModified: string; location: string; version: string };
}

export function schemasOf({ schema }: ResourceType, attributes: Complex): string[] {
  return [schema.id, ...Object.keys(attributes).filter(isUrn)];
}

export const tagOf = (version: string): string => `W/"${version}"`;

export function toResource(
  request: HttpRequest,
  type: ResourceType,
  { id, createdAt, updatedAt }: Revisioned & { id: string },
  version: string,
  attributes: Complex,
): Resource {
  const meta = {
    resourceType: type.name,
    created: formatTime(createdAt),
    lastModified: formatTime(updatedAt),
    location: locationOf(request, type.endpoint, id),
    version: tagOf(version),
  };
  return { schemas: schemasOf(type, attributes), id, ...attributes, meta };
}

/** The answer to a GET whose `If-None-Match` names the present version. */
export function notModified({ noneOf = [] }: Precondition, { meta: { version } }: Resource): Reply | undefined {
  const isKnown = noneOf === "any" || noneOf.some((each) => tagOf(each) === version);
  return isKnown ? { statusCode: 304, headers: { etag: version } } : undefined;
}
