import { type DirectoryError, quote } from "../../../../shared/model/errors.ts";
import { malformed } from "../../../runtime/pipeline/body.ts";

export type Field = [name: string, value: string];

/** By upper-case name. */
export type Parameters = ReadonlyMap<string, string>;

export function givenTwice(name: string): DirectoryError {
  return malformed(`${quote(name)} is given twice.`);
}

/** Reads `KEY = value` lines, with or without their frame. No message quotes a line: it may hold a password. */
export function parseCommandText(text: string): Field[] {
  const fields: Field[] = [];
  let hasEnded = false;
  for (const [index, raw] of text.split(/\r\n?|\n/).entries()) {
    const line = raw.trim();
    if (line === "" || (fields.length === 0 && /^\[COMMAND\]$/i.test(line))) continue;
    if (hasEnded) throw malformed(`Line ${index + 1} comes after EOF. Send one command a call.`);
    const equals = line.indexOf("=");
    if (equals > 0) fields.push([line.slice(0, equals).trim(), line.slice(equals + 1).trim()]);
    else if (/^EOF$/i.test(line)) hasEnded = true;
    else throw malformed(`Line ${index + 1} is not of the form NAME = value.`);
  }
  return fields;
}

export function toParameters(fields: Field[]): Parameters {
  const parameters = new Map<string, string>();
  for (const [spelling, value] of fields) {
    const name = spelling.toUpperCase();
    if (parameters.has(name)) throw givenTwice(name);
    parameters.set(name, value);
  }
  return parameters;
}
