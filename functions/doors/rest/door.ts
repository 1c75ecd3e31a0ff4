import type { Outcome } from "../../../shared/model/draft.ts";
import { InvalidError, renameFields } from "../../../shared/model/errors.ts";
import type { Revisioned } from "../../../shared/model/fields.ts";
import type { Door } from "../../runtime/pipeline/endpoint.ts";
import { operationsOf } from "../../runtime/pipeline/handler.ts";
import { toProblem } from "../../runtime/pipeline/problem.ts";
import { json, type Reply } from "../../runtime/pipeline/reply.ts";
import type { Resource } from "./shapes/common.ts";

/** The fields that this door names otherwise than the directory does. */
const FIELD_NAMES = { roles: "roleIds", juniors: "juniorIds", expiresAt: "expiredTime", vendor: "preferences" };

export const REST: Door = {
  name: "rest",
  refuse(error, request) {
    const isInvalid = error instanceof InvalidError && error.code === "invalid";
    return toProblem(isInvalid ? renameFields(error.problems, FIELD_NAMES, "kept") : error, request);
  },
};

export const operation = operationsOf(REST);

function etagOf({ revision }: Revisioned): string {
  return `"${revision}"`;
}

export function found(resource: Resource, record: Revisioned): Reply {
  return json(200, resource, { etag: etagOf(record) });
}

export function created(resource: Resource, record?: Revisioned): Reply {
  const location = resource._links.find(({ rel }) => rel === "self")?.href ?? "";
  return json(201, resource, { location, ...(record && { etag: etagOf(record) }) });
}

/** The reply to a PUT or a PATCH. */
export function saved(
  write: { outcome?: Outcome; isWithheld?: boolean },
  resource: Resource,
  record: Revisioned,
): Reply {
  if (write.isWithheld) return withheld(200, resource);
  return (write.outcome === "created" ? created : found)(resource, record);
}

/**
 * For a caller who may write the record and not read it. No body takes the field `withheld`, so a client that saves
 * this back is refused, and clears nothing. There is no tag: it would tell whether a guessed value was the stored one.
 */
export function withheld(status: 200 | 201, { id, _links }: Resource, secrets: object = {}): Reply {
  const self = _links.filter(({ rel }) => rel === "self");
  const body = { id, withheld: true, ...secrets, _links: self };
  return status === 201 ? created(body) : json(status, body);
}
