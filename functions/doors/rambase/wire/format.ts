import Negotiator from "negotiator";
import type { HttpRequest } from "../../../runtime/pipeline/request.ts";
import { peek } from "./query.ts";

export type Format = "json" | "xml" | "html";

const MEDIA_TYPES: [mediaType: string, format: Format][] = [
  ["application/json", "json"],
  ["text/json", "json"],
  ["application/xml", "xml"],
  ["text/xml", "xml"],
  ["text/html", "html"],
];

/** `$format` decides, then Accept. Where neither does, XML is answered with XML and all else with JSON. */
export function formatOf(request: HttpRequest): Format {
  const named = MEDIA_TYPES.find(([, format]) => format === peek(request, "$format")?.toLowerCase());
  if (named) return named[1];
  const usual = /[/+]xml\b/i.test(request.headers["content-type"] ?? "") ? "xml" : "json";
  const offers = new Map(
    MEDIA_TYPES.toSorted(([, one], [, other]) => Number(other === usual) - Number(one === usual)).map(
      ([mediaType, format]) => [`${mediaType}; charset=utf-8`, format],
    ),
  );
  const accepted = new Negotiator({ headers: { accept: request.headers.accept } }).mediaType([...offers.keys()]);
  return offers.get(accepted ?? "") ?? usual;
}
