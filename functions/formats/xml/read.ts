import { XMLParser, XMLValidator } from "fast-xml-parser";
import { type DirectoryError, quote } from "../../../shared/model/errors.ts";
import { charsetOf, decodeBytes, malformed, readBody } from "../../runtime/pipeline/body.ts";
import type { HttpRequest } from "../../runtime/pipeline/request.ts";
import { NOT_XML, type XmlElement } from "./element.ts";

const MAX_DEPTH = 32;

/** Entities are resolved below, where an unknown one is an error and not text. */
const parser = new XMLParser({
  preserveOrder: true,
  ignoreAttributes: false,
  attributeNamePrefix: "@",
  parseTagValue: false,
  parseAttributeValue: false,
  trimValues: false,
  processEntities: false,
  ignorePiTags: true,
  ignoreDeclaration: true,
  cdataPropName: "#cdata",
  maxNestedTags: MAX_DEPTH,
});

type ParsedNode = { ":@"?: Record<string, string>; "#text"?: string; "#cdata"?: ParsedNode[] } & Record<
  string,
  unknown
>;

const ENTITIES = new Map(Object.entries({ amp: "&", lt: "<", gt: ">", quot: '"', apos: "'" }));

function resolveEntities(text: string): string {
  return text.replace(/&(?:#(\d{1,7});|#x([0-9a-fA-F]{1,6});|(\w+);)?/g, (_, decimal, hex, name) => {
    const code = decimal ? Number(decimal) : Number.parseInt(hex, 16);
    const character = code <= 0x10ffff ? String.fromCodePoint(code) : ENTITIES.get(name);
    if (character !== undefined && !NOT_XML.test(character)) return character;
    throw malformed("The XML has an & that starts no known entity or legal character reference. Write & as &amp;.");
  });
}

function splitName(qualified: string): { prefix: string; name: string } {
  const colon = qualified.indexOf(":");
  return { prefix: qualified.slice(0, Math.max(colon, 0)), name: qualified.slice(colon + 1) };
}

function toElements(nodes: ParsedNode[], outer: (prefix: string) => string, depth: number): XmlElement[] {
  return nodes.flatMap((node) => {
    const tag = Object.keys(node).find((key) => key !== ":@" && !key.startsWith("#"));
    if (tag === undefined) return [];
    if (depth > MAX_DEPTH) throw tooDeep();
    const attributes = new Map<string, string>();
    const declared = new Map<string, string>();
    for (const [key, raw] of Object.entries(node[":@"] ?? {})) {
      const { prefix, name } = splitName(key.slice(1));
      if (raw.includes("<")) throw malformed(`The XML attribute ${quote(name)} holds a <. Write it as &lt;.`);
      // XML reads a literal line break or tab in an attribute as a space.
      const value = resolveEntities(raw.replace(/[\t\n]/g, " "));
      if (key === "@xmlns" || prefix === "xmlns") declared.set(prefix && name, value);
      else if (prefix === "" || !attributes.has(name)) attributes.set(name, value);
    }
    const namespaceOf = (prefix: string): string => declared.get(prefix) ?? outer(prefix);
    const content = node[tag] as ParsedNode[];
    const { prefix, name } = splitName(tag);
    return {
      name,
      namespace: namespaceOf(prefix),
      attributes,
      children: toElements(content, namespaceOf, depth + 1),
      text: content.map((each) => each["#cdata"]?.[0]?.["#text"] ?? resolveEntities(each["#text"] ?? "")).join(""),
    };
  });
}

function tooDeep(): DirectoryError {
  return malformed(`The XML is nested more than ${MAX_DEPTH} levels deep.`);
}

function requireWellFormed(text: string): void {
  if (text === "") throw malformed("The XML is empty.");
  if (NOT_XML.test(text)) throw malformed("The XML holds a control character, which XML does not allow.");
  if (/<!(?!--|\[CDATA\[)/.test(text.replace(/<!--.*?(?:-->|$)|<\?.*?(?:\?>|$)|<!\[CDATA\[.*?(?:\]\]>|$)/gs, ""))) {
    throw malformed("The XML has a DOCTYPE or another declaration, which is not accepted. Remove it.");
  }
  const verdict = XMLValidator.validate(text);
  // The validator's own message may quote the text, which may hold a password.
  if (verdict !== true) {
    const { line, col, code } = verdict.err;
    const part = { InvalidTag: "a tag", InvalidAttr: "an attribute", InvalidChar: "a character" }[code] ?? "something";
    throw malformed(`The XML is not well-formed: ${part} is wrong or unclosed at line ${line}, column ${col ?? 1}.`);
  }
}

/** Gives the root element, or throws a "malformed" error that names the cause. */
export function parseXml(source: string): XmlElement {
  const text = source.replace(/^\uFEFF/, "").trim();
  requireWellFormed(text);
  let nodes: ParsedNode[];
  try {
    nodes = parser.parse(text) as ParsedNode[];
  } catch (error) {
    // The parser throws a plain Error for everything, so only its text tells. Either way the XML is refused.
    throw /nested/i.test(String(error))
      ? tooDeep()
      : malformed("The XML has a name or a construct that cannot be read.");
  }
  const [root, second] = toElements(nodes, () => "", 1);
  if (!root) throw malformed("The XML has no root element.");
  if (second) throw malformed(`The XML has a second root element, ${quote(second.name)}.`);
  return root;
}

/**
 * `charset`, or else what an XML declaration at `start` says. UTF-16 is passed over: .NET declares it in text that it
 * goes on to send as UTF-8, and the real thing shows in its first bytes.
 */
export function declaredEncoding(start: string, charset: string | undefined): string | undefined {
  const declared = /^\s*<\?xml[^>]*\sencoding\s*=\s*["']([^"']+)/i.exec(start)?.[1];
  return [charset, declared].find((name) => name !== undefined && !/^(utf-?16|unicode)/i.test(name));
}

/** A byte-order mark decides, then `charset`, then the XML declaration; without any, the text is UTF-8. */
export function decodeXml(bytes: Uint8Array, charset?: string): string {
  return decodeBytes(bytes, declaredEncoding(Buffer.from(bytes.subarray(0, 200)).toString("latin1"), charset));
}

export function readXml(request: HttpRequest): XmlElement {
  const body = readBody(request);
  return parseXml(typeof body === "string" ? body : decodeXml(body, charsetOf(request)));
}
