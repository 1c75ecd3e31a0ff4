import type { Precondition } from "../../../shared/model/draft.ts";
import type { Revisioned } from "../../../shared/model/fields.ts";
import type { HttpRequest } from "./request.ts";

export function etagOf({ revision }: Revisioned): string {
  return `"${revision}"`;
}

/** A proxy that compresses a reply makes its tag weak, and a shell may drop the quotes. The revision is the same. */
function revisionsIn(header: string | undefined): string[] | "any" | undefined {
  if (header === undefined) return undefined;
  return header.trim() === "*" ? "any" : header.split(",").map((tag) => tag.trim().replace(/^(W\/)?"|"$/g, ""));
}

export function preconditionOf({ headers }: HttpRequest): Precondition {
  return { oneOf: revisionsIn(headers["if-match"]), noneOf: revisionsIn(headers["if-none-match"]) };
}
