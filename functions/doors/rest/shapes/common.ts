import * as z from "zod";
import { invalid, quote } from "../../../../shared/model/errors.ts";
import type { Revisioned } from "../../../../shared/model/fields.ts";
import { formatTime } from "../../../../shared/model/time.ts";
import { isObject } from "../../../runtime/pipeline/body.ts";
import type { HttpRequest } from "../../../runtime/pipeline/request.ts";

export function timesOf({ createdAt, updatedAt }: Revisioned): { createdTime: string; updatedTime: string } {
  return { createdTime: formatTime(createdAt), updatedTime: formatTime(updatedAt) };
}

/** Clients send back what they have fetched, so read-only fields are passed over. Any other unknown field is refused. */
export function ignoring<Shape extends z.ZodType>(
  readOnly: readonly string[],
  shape: Shape,
): z.ZodType<z.output<Shape>> {
  const names = new Set(["createdTime", "updatedTime", "_links", "_embedded", ...readOnly]);
  return z.preprocess(
    (body) => (isObject(body) ? Object.fromEntries(Object.entries(body).filter(([name]) => !names.has(name))) : body),
    shape,
  );
}

interface Link {
  rel: string;
  href: string;
}

/** Links always name the organization, so they mean the same to every caller. Ids need no escaping. */
export function link(rel: string, { baseUrl }: HttpRequest, organizationId: string, path = ""): Link {
  return { rel, href: `${baseUrl}/organizations/${organizationId}${path}` };
}

/** A record as this door shows it. */
export interface Resource {
  [field: string]: unknown;
  _links: Link[];
}

/** Comma-separated, repeated, or as `name[]`. */
export function readNames({ query }: HttpRequest, name: string): string[] {
  const texts = [...query.getAll(name), ...query.getAll(`${name}[]`)];
  return texts.flatMap((text) => text.split(",").map((each) => each.trim())).filter(Boolean);
}

/** Whether `expand` names the one thing that this resource can embed. */
export function expands(request: HttpRequest, embeddable: string): boolean {
  const names = readNames(request, "expand");
  const unknown = names.find((name) => name.toLowerCase() !== embeddable);
  if (unknown !== undefined)
    throw invalid("expand", "format", `${quote(unknown)} cannot be expanded; only ${embeddable} can`);
  return names.length > 0;
}
