import JSON5 from "json5";
import { quote } from "../../../../shared/model/errors.ts";
import { isNamed, isNil, type XmlElement } from "../../../formats/xml/element.ts";
import { readXml } from "../../../formats/xml/read.ts";
import {
  charsetOf,
  isObject,
  malformed,
  parseForm,
  readBody,
  readQueryFields,
  readText,
} from "../../../runtime/pipeline/body.ts";
import type { HttpRequest } from "../../../runtime/pipeline/request.ts";
import { type Field, Fields, isBlank } from "./fields.ts";

type Format = "json" | "xml";

/** Past spaces, byte-order marks and the zero bytes of UTF-16. */
const FIRST_SIGN = /[^\s\0\xEF\xBB\xBF\xFE\xFF]/;

function labelledFormat({ headers }: HttpRequest): Format | undefined {
  return /json|xml/.exec(headers["content-type"]?.toLowerCase() ?? "")?.[0] as Format | undefined;
}

/** The body's first sign comes before its label: `curl -d` calls anything a form, and one SDK calls no body JSON. */
function bodyFormat(request: HttpRequest): Format | "form" | "empty" {
  const body = readBody(request);
  const sign = FIRST_SIGN.exec(typeof body === "string" ? body : body.toString("latin1"))?.[0];
  if (sign === undefined) return "empty";
  if (sign === "{" || sign === "[") return "json";
  return sign === "<" ? "xml" : (labelledFormat(request) ?? "form");
}

/** It never throws, since a refusal needs a format too. */
export function replyFormat(request: HttpRequest): Format {
  const named = request.pathParameters.format?.toLowerCase();
  if (named === "json" || named === "xml") return named;
  try {
    return bodyFormat(request) === "json" ? "json" : "xml";
  } catch {
    return labelledFormat(request) ?? "xml";
  }
}

/** Any text can be split like a form. What comes of that must not be quoted back as the name of a field. */
function formFields(request: HttpRequest): Field[] {
  const text = readText(request).trim();
  const fields = parseForm(text, charsetOf(request));
  if (text.includes("=") && fields.every(([name]) => /^[\w .[\]$-]+$/.test(name))) return fields;
  throw malformed("The body is not JSON, XML or a form. JSON must start with {, and XML with <.");
}

function bodyFields(request: HttpRequest): Field[] {
  switch (bodyFormat(request)) {
    case "json":
      return jsonFields(readText(request));
    case "xml":
      return xmlFields(readXml(request));
    case "form":
      return formFields(request);
    case "empty":
      return [];
  }
}

/** The fields of the query string and of the body, together. */
export function readFields(request: HttpRequest): Fields {
  const { format } = request.pathParameters;
  if (format && !/^(json|xml)$/i.test(format)) throw malformed(`The format ${quote(format)} is neither JSON nor XML.`);
  return new Fields([...readQueryFields(request), ...bodyFields(request)]);
}

function parseLoose(text: string): unknown {
  // JSON5 would read 'CORP\jo' as CORPjo, and would write a warning to the log for each line separator.
  if (/[\\\u2028\u2029]/.test(text.replace(/\\["'\\/bfnrtu]/g, ""))) {
    throw malformed("The body is not valid JSON: it has an unknown escape or a line separator. Write \\ as \\\\.");
  }
  try {
    return JSON5.parse(text);
  } catch (error) {
    // The parser's own message quotes the body, which may hold a secret.
    const { lineNumber, columnNumber } = error as { lineNumber?: number; columnNumber?: number };
    throw malformed(`The body is not valid JSON at line ${lineNumber}, column ${columnNumber}.`);
  }
}

function parse(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return parseLoose(text);
  }
}

/** The vendor's samples, and the scripts made from them, use single quotes. */
function jsonFields(text: string): Field[] {
  const value = parse(text);
  if (!isObject(value)) throw malformed("The body must be one JSON object.");
  return Object.entries(value);
}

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
