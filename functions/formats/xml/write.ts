import XMLBuilder from "fast-xml-builder";
import type { Reply } from "../../runtime/pipeline/reply.ts";
import { asXmlShows } from "./element.ts";

/** Null and undefined are left out. */
export type XmlValue = string | number | boolean | null | undefined;

export interface XmlNode {
  name: string;
  attributes: Record<string, XmlValue>;
  content: (XmlNode | XmlValue)[];
}

/** Names must come from the code. Values and text may be anybody's: they are escaped. */
export function node(name: string, attributes: XmlNode["attributes"] = {}, ...content: XmlNode["content"]): XmlNode {
  return { name, attributes, content };
}

const ESCAPES: Record<string, string> = { "&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;", "'": "&#39;" };

/** Safe in XML and in HTML, as text and in a quoted attribute. A reader would change a literal tab or line break. */
export function escapeMarkup(text: string): string {
  return asXmlShows(text).replace(
    /[&<>"'\t\n\r\u0085\u2028\uFFFD]/g,
    (character) => ESCAPES[character] ?? `&#${character.charCodeAt(0)};`,
  );
}

const builder = new XMLBuilder({
  preserveOrder: true,
  ignoreAttributes: false,
  attributeNamePrefix: "@",
  processEntities: false,
  suppressEmptyNode: true,
  suppressBooleanAttributes: false,
});

function isGiven<Value>(value: Value): value is NonNullable<Value> {
  return value !== null && value !== undefined;
}

function toOrdered(item: NonNullable<XmlNode | XmlValue>): object {
  if (typeof item !== "object") return { "#text": escapeMarkup(String(item)) };
  const attributes = Object.entries(item.attributes).filter(([, value]) => isGiven(value));
  return {
    [item.name]: item.content.filter(isGiven).map(toOrdered),
    ":@": Object.fromEntries(attributes.map(([name, value]) => [`@${name}`, escapeMarkup(String(value))])),
  };
}

export function writeXml(root: XmlNode): string {
  return `<?xml version="1.0" encoding="utf-8"?>${builder.build([toOrdered(root)])}`;
}

export function xmlReply(statusCode: number, root: XmlNode, mediaType = "text/xml"): Reply {
  return { statusCode, headers: { "content-type": `${mediaType}; charset=utf-8` }, body: writeXml(root) };
}
