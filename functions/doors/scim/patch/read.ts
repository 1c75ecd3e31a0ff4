import { quote } from "../../../../shared/model/errors.ts";
import { isObject } from "../../../runtime/pipeline/body.ts";
import { type Filter, parseValueFilter } from "../filter/parse.ts";
import type { Attribute, ResourceType } from "../schema/attribute.ts";
import { entriesOf, readMessage } from "../schema/members.ts";
import { type Path, pathBelow, resolvePath } from "../schema/path.ts";
import { ScimError } from "../wire/messages.ts";

const OPS = ["add", "replace", "remove"] as const;
const LONGEST_PATH = 1_024;

export interface PatchOperation {
  op: (typeof OPS)[number];
  path: string;
  value: unknown;
  /** Its path was a name in the value of an operation without one. */
  isImplied?: true;
}

/** `path`, where `filter` chooses among the values of the attribute at the place `filtered`. */
export interface Target {
  path: Path;
  filter?: Filter;
  filtered?: number;
}

export function readTarget(type: ResourceType, text: string, resource?: object): Target {
  const refusal = (why: string): ScimError => new ScimError("invalidPath", `The path ${quote(text)} ${why}.`);
  if (text.length > LONGEST_PATH) throw refusal(`is longer than ${LONGEST_PATH} characters`);
  const [, head = "", inner, tail] = /^([^[\]]+)(?:\[(.*)\](?:\.([^[\]]+))?)?$/s.exec(text.trim()) ?? [];
  const path = resolvePath(type, head, resource);
  if (!path) throw refusal(`names no attribute of a ${type.name}`);
  if (inner === undefined) return { path };

  const list = path.at(-1) as Attribute | undefined;
  if (!list?.multiValued && (list?.type !== "any" || path.length === 1)) throw refusal("filters what is no list");
  const rest = tail === undefined ? [] : pathBelow(list, tail);
  if (!rest) throw refusal(`names no attribute of ${list.name}`);
  return { path: [...path, ...rest], filter: parseValueFilter(list, inner), filtered: path.length - 1 };
}

/** Each name in `value` is a path. The core schema's URN stands for the resource itself. */
export function impliedOperations(type: ResourceType, op: PatchOperation["op"], value: unknown): PatchOperation[] {
  return entriesOf(value, "The resource").flatMap(([path, member]) =>
    resolvePath(type, path)?.length === 0
      ? impliedOperations(type, op, member)
      : [{ op, path, value: member, isImplied: true }],
  );
}

function readOperation(type: ResourceType, input: unknown): PatchOperation[] {
  const message = readMessage(input, "An operation");
  const [name, path, value] = [message.get("op"), message.get("path") ?? "", message.get("value")];
  const op = OPS.find((each) => typeof name === "string" && each === name.toLowerCase());
  if (!op) throw new ScimError("invalidSyntax", "op: must be add, replace or remove");
  if (typeof path !== "string") throw new ScimError("invalidPath", "path: must be text");
  if (op !== "remove" && value === undefined) throw new ScimError("invalidValue", `value: is required for ${op}`);
  if (path !== "" && resolvePath(type, path.trim())?.length !== 0) return [{ op, path, value }];
  if (op === "remove") throw new ScimError("noTarget", "path: is required for remove");
  if (!isObject(value)) throw new ScimError("invalidValue", "value: must be an object where there is no path");
  return impliedOperations(type, op, value);
}

export function readPatch(type: ResourceType, body: unknown): PatchOperation[] {
  const operations = readMessage(body, "The body").get("operations");
  if (!Array.isArray(operations) || operations.length === 0) {
    throw new ScimError("invalidSyntax", "Operations: must be a list of one or more operations");
  }
  return operations.flatMap((each) => readOperation(type, each));
}
