import { node, type XmlNode, xmlReply } from "../../../formats/xml/write.ts";
import { json, type Reply } from "../../../runtime/pipeline/reply.ts";
import type { HttpRequest } from "../../../runtime/pipeline/request.ts";
import { type Document, List, pascalCase, type Value } from "./document.ts";
import { type Format, formatOf } from "./format.ts";
import { writeHtml } from "./html.ts";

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
