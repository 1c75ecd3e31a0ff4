import { isNamed, isNil, type XmlElement } from "../../../formats/xml/element.ts";
import { malformed } from "../../../runtime/pipeline/body.ts";
import { type Field, isBlank } from "./fields.ts";

const SCHEMA_ATTRIBUTES = new Set(["nil", "type", "schemaLocation", "noNamespaceSchemaLocation", "encodingStyle"]);

/** What is neither text nor a list of `int` stays an element, which no reader of a field accepts. */
function contentOf(element: XmlElement): unknown {
  const { children, text } = element;
  if (children.length === 0) return isNil(element) ? null : text;
  const isList = isBlank(text) && children.every((child) => isNamed(child, "int") && child.children.length === 0);
  return isList ? children.map((child) => child.text) : element;
}

/** Requests have their fields as elements. Replies have them as attributes, and can be sent back as they are. */
export function xmlFields({ attributes, children, text }: XmlElement): Field[] {
  if (!isBlank(text)) throw malformed("The XML request has text outside its fields.");
  return [
    ...[...attributes].filter(([name]) => !SCHEMA_ATTRIBUTES.has(name)),
    ...children.map((child): Field => [child.name, contentOf(child)]),
  ];
}
