import { quote } from "../../../../shared/model/errors.ts";
import { isObject } from "../../../runtime/pipeline/body.ts";
import { ScimError } from "../wire/messages.ts";
import { type Attribute, subAttributeOf } from "./attribute.ts";
import { asList, entriesOf, isUnassigned, memberOf, withoutUnassigned } from "./members.ts";
import { type Path, spell } from "./path.ts";

/** Of a list, or of an object in a client's own extension. A group's members are not counted here. */
export const MOST_VALUES = 100;
const LONGEST_TEXT = 16_384;

/** No message repeats a value: it may be a password. */
export function wrongValue(path: Path, message: string): ScimError {
  return new ScimError("invalidValue", `${spell(path) || "The resource"}: ${message}`);
}

export function requireFew(path: Path, value: object): void {
  if (Object.keys(value).length > MOST_VALUES) throw wrongValue(path, `must have at most ${MOST_VALUES} values`);
}

/** Entra ID sends "True" and "False". */
export function toBoolean(value: unknown): boolean | undefined {
  if (typeof value === "boolean") return value;
  return typeof value === "string" && /^(true|false)$/i.test(value) ? value.toLowerCase() === "true" : undefined;
}

function readAny(path: Path, value: unknown): unknown {
  if (typeof value !== "object" || value === null) return value;
  requireFew(path, value);
  if (Array.isArray(value)) return value.map((each) => readAny(path, each));
  return readComplex(path, value);
}

function readComplex(path: Path, value: unknown): unknown {
  const attribute = path.at(-1) as Attribute;
  // Entra ID sends a manager as the bare id.
  if (typeof value === "string" && subAttributeOf(attribute, "value")) return value === "" ? undefined : { value };
  if (!isObject(value)) throw wrongValue(path, "must be an object");
  const members = entriesOf(value, spell(path)).map(([name, member]) => {
    const part = subAttributeOf(attribute, name);
    if (!part) throw wrongValue(path, `has no attribute ${quote(name)}`);
    return [part.name, readValue([...path, part], member)];
  });
  return withoutUnassigned(Object.fromEntries(members));
}

/** One value, also of an attribute that takes several. */
export function readItem(path: Path, value: unknown): unknown {
  const { type } = path.at(-1) as Attribute;
  if (value === undefined || value === null) return undefined;
  if (type === "any") return readAny(path, value);
  if (type === "complex") return readComplex(path, value);
  if (type === "boolean") {
    if (toBoolean(value) === undefined) throw wrongValue(path, "must be true or false");
    return toBoolean(value);
  }
  if (typeof value !== "string") throw wrongValue(path, "must be text");
  if (value.length > LONGEST_TEXT) throw wrongValue(path, `must have at most ${LONGEST_TEXT} characters`);
  return value;
}

export const isPrimary = (item: unknown): boolean => memberOf(item, "primary") === true;

/** `value` with the schema's spelling of each name and the schema's type for each part. */
export function readValue(path: Path, value: unknown): unknown {
  const { type, multiValued } = path.at(-1) as Attribute;
  if (!multiValued) {
    const isListOfOne = type === "complex" && Array.isArray(value) && value.length <= 1;
    return readItem(path, isListOfOne ? value[0] : value);
  }
  requireFew(path, asList(value));
  const items = asList(value).map((each) => readItem(path, each));
  if (items.filter(isPrimary).length > 1) throw wrongValue(path, "must have at most one primary value");
  return items.filter((item) => !isUnassigned(item));
}
