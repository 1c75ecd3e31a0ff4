import { invalid } from "../../../../shared/model/errors.ts";
import { isNil, type XmlElement } from "../../../formats/xml/element.ts";
import { readXml } from "../../../formats/xml/read.ts";
import { malformed, readBody, readJson } from "../../../runtime/pipeline/body.ts";
import type { HttpRequest } from "../../../runtime/pipeline/request.ts";

/** What serializers add. Any other attribute is data, which must not be dropped without a word. */
const PLAIN_ATTRIBUTES = ["nil", "schemaLocation", "noNamespaceSchemaLocation", "space"];
/** White space, byte-order marks, and the other half of a UTF-16 character. */
const LEADING_BYTES = [0x00, 0x09, 0x0a, 0x0d, 0x20, 0xbb, 0xbf, 0xef, 0xfe, 0xff];

function toValue(element: XmlElement, outer: string): unknown {
  const { name, attributes, children, text } = element;
  const field = outer + name.slice(0, 80);
  if ([...attributes.keys()].some((each) => !PLAIN_ATTRIBUTES.includes(each))) {
    throw invalid(field, "unknown-field", "has an attribute. Send every field as an element");
  }
  if (children.length === 0) return isNil(element) ? null : text;
  if (text.trim() !== "") throw invalid(field, "format", "must hold either text or elements");
  const members = new Map<string, unknown>();
  for (const child of children) {
    if (members.has(child.name)) throw invalid(`${field}.${child.name.slice(0, 80)}`, "duplicate", "is given twice");
    members.set(child.name, toValue(child, `${field}.`));
  }
  return Object.fromEntries(members);
}

/** XML or JSON, by its first character whatever Content-Type says, as the value that the JSON would be. */
export function readDocument(request: HttpRequest): unknown {
  const body = readBody(request);
  const first =
    typeof body === "string" ? body.trimStart().codePointAt(0) : body.find((byte) => !LEADING_BYTES.includes(byte));
  if (first === undefined) throw malformed("The body is empty. Send JSON or XML.");
  if (first !== "<".codePointAt(0)) return readJson(request);
  const root = readXml(request);
  return { [root.name]: toValue(root, "") };
}
