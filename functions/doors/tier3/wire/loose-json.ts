import JSON5 from "json5";
import { malformed } from "../../../runtime/pipeline/body.ts";
import type { Field } from "./fields.ts";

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
export function jsonFields(text: string): Field[] {
  const value = parse(text);
  if (typeof value !== "object" || value === null || Array.isArray(value)) {
    throw malformed("The body must be one JSON object.");
  }
  return Object.entries(value);
}
