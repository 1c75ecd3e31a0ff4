import { isDeepStrictEqual } from "node:util";
import { quote } from "../../../../shared/model/errors.ts";
import { isObject } from "../../../runtime/pipeline/body.ts";
import { type ResourceType, sameName } from "../schema/attribute.ts";
import { asList, type Complex, isUnassigned, memberOf } from "../schema/members.ts";
import { isExtension, resolvePath, spell, valuesAt } from "../schema/path.ts";
import { wrongValue } from "../schema/value.ts";
import { ScimError } from "../wire/messages.ts";
import { changeMember } from "./change.ts";
import { type PatchOperation, readTarget, type Target } from "./read.ts";

/** A group's member operations are not counted here. */
const MOST_OPERATIONS = 200;

function targetOf(type: ResourceType, resource: Complex, { path, value, isImplied }: PatchOperation): Target {
  const isKnown = type.extensions.some(({ id }) => sameName(id, path.slice(0, id.length)));
  const isOwnExtension = isImplied && isObject(value) && isExtension(path) && !isKnown;
  // `urn:…:User:badge` with an object is an attribute, and any other URN with one a whole extension.
  if (isOwnExtension && !sameName(path.split(":").at(-2) ?? "", type.name))
    return { path: [{ name: path, type: "any" }] };
  return readTarget(type, path, resource);
}

function change(resource: Complex, target: Target, { op, value }: PatchOperation): Complex {
  const changed = changeMember(resource, { ...target, op, value });
  const [top] = target.path;
  const extension = top?.type === "any" ? memberOf(changed, top.name) : undefined;
  if (extension !== undefined && !isObject(extension)) throw wrongValue(target.path, "must be an object");
  return changed;
}

function requireFewOperations(operations: PatchOperation[]): void {
  if (operations.length <= MOST_OPERATIONS) return;
  throw new ScimError("invalidValue", `One request may change at most ${MOST_OPERATIONS} attributes.`);
}

export function applyPatch(type: ResourceType, resource: Complex, operations: PatchOperation[]): Complex {
  requireFewOperations(operations);
  return operations.reduce((current, operation) => {
    const { op, value, isImplied } = operation;
    const target = targetOf(type, current, operation);
    const [top] = target.path;
    if (top?.mutability === "readOnly") {
      // Okta sends a group's id along with its new name.
      const isEcho = isDeepStrictEqual(asList(value), valuesAt(current, target.path));
      if (isImplied && (isEcho || top.name === "meta" || top.name === "schemas")) return current;
      throw new ScimError("mutability", `${spell(target.path)}: is read-only`);
    }
    const cannotGo = top?.required || top?.name === "password" || top?.name === "active";
    if (cannotGo && (op === "remove" || isUnassigned(value))) {
      throw new ScimError(op === "remove" ? "mutability" : "invalidValue", `${top.name}: cannot be removed`);
    }
    return change(current, target, operation);
  }, resource);
}

/** The resource that the members of a POST or a PUT make. What is read-only is passed over. */
export function buildResource(type: ResourceType, operations: PatchOperation[]): Complex {
  requireFewOperations(operations);
  return operations.reduce((current: Complex, operation) => {
    const { path } = operation;
    if (!/^urn:/i.test(path) && !resolvePath(type, path)) {
      const advice = "Put attributes of your own in an extension, under its URN.";
      throw new ScimError("invalidSyntax", `A ${type.name} has no attribute ${quote(path)}. ${advice}`);
    }
    if (isUnassigned(operation.value) && /^urn:/i.test(path)) return current;
    const target = targetOf(type, current, operation);
    return target.path[0]?.mutability === "readOnly" ? current : change(current, target, operation);
  }, {});
}
