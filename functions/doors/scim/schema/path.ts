import { isObject } from "../../../runtime/pipeline/body.ts";
import { type Attribute, isUrn, type ResourceType, sameName, subAttributeOf } from "./attribute.ts";
import { memberOf } from "./members.ts";

/** From a resource down to one of its attributes. */
export type Path = Attribute[];

const MOST_STEPS = 8;

/** Follows names joined by dots. Undefined if one of them is unknown. */
export function pathBelow(parent: Attribute, dotted: string): Path | undefined {
  const path: Path = [];
  for (const name of dotted.split(".")) {
    const next = subAttributeOf(path.at(-1) ?? parent, name);
    if (!next || path.push(next) > MOST_STEPS) return undefined;
  }
  return path;
}

function through(extension: Attribute, dotted: string | undefined): Path | undefined {
  const rest = dotted === undefined ? [] : pathBelow(extension, dotted);
  return rest && [extension, ...rest];
}

/**
 * Reads `name.givenName`, `urn:…:User:manager.value` and the like. The URN of a client's own extension cannot be told
 * from the attribute behind it: it counts as whole if it ends in the type's name, or if `resource` has it.
 */
export function resolvePath(type: ResourceType, text: string, resource?: object): Path | undefined {
  const { root, schema, extensions } = type;
  const extensionOf = (id: string): Attribute => subAttributeOf(root, id) ?? { name: id, type: "any" };
  if (!/^urn:/i.test(text)) {
    // Entra ID has sent `manager` without its URN.
    return pathBelow(root, text) ?? extensions.map(({ id }) => through(extensionOf(id), text)).find(Boolean);
  }
  for (const { id } of [schema, ...extensions]) {
    if (sameName(text, id)) return id === schema.id ? [] : [extensionOf(id)];
    if (!/^[:.]/.test(text.slice(id.length)) || !sameName(text.slice(0, id.length), id)) continue;
    const rest = text.slice(id.length + 1);
    return id === schema.id ? pathBelow(root, rest) : through(extensionOf(id), rest);
  }
  const colon = text.lastIndexOf(":");
  const isWhole = sameName(text.slice(colon + 1), type.name) || memberOf(resource, text) !== undefined;
  const urn = isWhole ? text : text.slice(0, colon);
  return isExtension(urn) ? through(extensionOf(urn), isWhole ? undefined : text.slice(colon + 1)) : undefined;
}

/** A slip in a core schema's URN must not pass for an extension: a password under it would be stored as it is. */
export function isExtension(urn: string): boolean {
  return isUrn(urn) && !/^urn:(ietf:params:)?scim:schemas:core\b/i.test(urn);
}

/** Every value that `path` leads to, with lists laid flat. */
export function valuesAt(value: unknown, path: Path): unknown[] {
  return path.reduce<unknown[]>(
    (values, { name }) => values.flatMap((each) => (isObject(each) ? (memberOf(each, name) ?? []) : [])),
    [value],
  );
}

export function spell(path: Path): string {
  return path.map(({ name }, at) => (at === 0 ? "" : isUrn(path[at - 1]?.name ?? "") ? ":" : ".") + name).join("");
}
