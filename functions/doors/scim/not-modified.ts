import type { Precondition } from "../../../shared/model/draft.ts";
import type { Reply } from "../../runtime/pipeline/reply.ts";
import { type Resource, tagOf } from "./shapes/resource.ts";

/** The answer to a GET whose `If-None-Match` names the present version. */
export function notModified({ noneOf = [] }: Precondition, { meta: { version } }: Resource): Reply | undefined {
  const isKnown = noneOf === "any" || noneOf.some((each) => tagOf(each) === version);
  return isKnown ? { statusCode: 304, headers: { etag: version } } : undefined;
}
