import Negotiator from "negotiator";
import { escapeMarkup, node, type XmlNode, xmlReply } from "../../../formats/xml/write.ts";
import { json, type Reply } from "../../../runtime/pipeline/reply.ts";
import type { HttpRequest } from "../../../runtime/pipeline/request.ts";
import { type Document, type Fields, List, pascalCase, type Value } from "./document.ts";
import { peek } from "./query.ts";

/** A browser shows XML too, and the address of a page may hold the token. */
const HEADERS = {
  "content-security-policy": "default-src 'none'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; sandbox",
  "referrer-policy": "no-referrer",
  "content-language": "en",
  vary: "accept",
};

function toNode(name: string, value: Value): XmlNode | undefined {
  if (value === null || value === undefined) return undefined;
  if (typeof value !== "object") return node(pascalCase(name), {}, value);
  const children =
    value instanceof List
      ? value.items.map((item) => toNode(value.itemName, item))
      : Object.entries(value).map(([key, member]) => toNode(key, member));
  return node(pascalCase(name), {}, ...children);
}

type Format = "json" | "xml" | "html";

const MEDIA_TYPES: [mediaType: string, format: Format][] = [
  ["application/json", "json"],
  ["text/json", "json"],
  ["application/xml", "xml"],
  ["text/xml", "xml"],
  ["text/html", "html"],
];

/** `$format` decides, then Accept. Where neither does, XML is answered with XML and all else with JSON. */
function formatOf(request: HttpRequest): Format {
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

/** Only the door's own addresses have such names, so nobody's text becomes a link. */
const IS_LINK = /(Link|Page)$/;

function toHtml(name: string, value: Value): string {
  if (value instanceof List) return `<ol>${value.items.map((item) => `<li>${toTerms(item)}</li>`).join("")}</ol>`;
  if (value === null || value === undefined) return "";
  if (typeof value === "object") return toTerms(value);
  const text = escapeMarkup(String(value));
  return IS_LINK.test(name) ? `<a href="${text}">${text}</a>` : text;
}

function toTerms(fields: Fields): string {
  const terms = Object.entries(fields)
    .filter(([, value]) => value !== undefined)
    .map(([name, value]) => `<dt>${escapeMarkup(pascalCase(name))}</dt><dd>${toHtml(name, value)}</dd>`);
  return `<dl>${terms.join("")}</dl>`;
}

function writeHtml({ name, fields }: Document): string {
  const title = escapeMarkup(pascalCase(name));
  const head = `<head><meta charset="utf-8"><title>${title}</title></head>`;
  return `<!DOCTYPE html><html lang="en">${head}<body><h1>${title}</h1>${toTerms(fields)}</body></html>`;
}

const WRITERS: Record<Format, (document: Document) => Reply> = {
  json: ({ status, name, fields, isBare }) =>
    json(status, isBare ? fields : { [name]: fields }, { "content-type": "application/json; charset=utf-8" }),
  xml: ({ status, name, fields }) => xmlReply(status, toNode(name, fields) as XmlNode, "application/xml"),
  html: (document) => ({
    statusCode: document.status,
    headers: { "content-type": "text/html; charset=utf-8" },
    body: writeHtml(document),
  }),
};

export function toReply(request: HttpRequest, document: Document): Reply {
  const reply = WRITERS[formatOf(request)](document);
  return { ...reply, headers: { ...reply.headers, ...HEADERS, ...document.headers } };
}
