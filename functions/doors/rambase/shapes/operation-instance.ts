import { DirectoryError } from "../../../../shared/model/errors.ts";
import { formatTime } from "../../../../shared/model/time.ts";
import type { Document, Fields } from "../wire/document.ts";
import type { Call } from "../wire/query.ts";

const FINISHED = 9;

/** The API operation that the path names, if it is one of `known`. */
export function operationAmong(call: Call, ...known: number[]): number {
  const { number } = call.ref("operationId");
  if (known.includes(number)) return number;
  throw new DirectoryError("not-found", `There is no such API operation. This resource has ${known.join(" and ")}.`);
}

/** An operation has ended by the time of its reply. No instance is kept, so they need no ids of their own. */
export function finished({ request }: Call, more: Fields = {}): Document {
  const createdAt = formatTime(request.time).replace(/(\.\d+)?Z$/, "+00:00");
  const fields = { operationInstanceId: 1, status: FINISHED, createdAt, error: null, ...more };
  return { status: 200, name: "operationInstance", fields };
}
