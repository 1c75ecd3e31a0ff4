/** As RFC 7643, section 7, describes one. Whatever is left out has that section's default. */
export interface Attribute {
  name: string;
  /** "any" is a client's own extension or a part of one, which has no schema here. */
  type: "string" | "boolean" | "dateTime" | "reference" | "binary" | "complex" | "any";
  multiValued?: true;
  required?: true;
  caseExact?: true;
  mutability?: "readOnly" | "writeOnly" | "immutable";
  uniqueness?: "server";
  canonicalValues?: string[];
  referenceTypes?: string[];
  subAttributes?: Attribute[];
}

export interface Schema {
  id: string;
  name: string;
  description: string;
  attributes: Attribute[];
}

export interface ResourceType {
  name: "User" | "Group";
  endpoint: "Users" | "Groups";
  schema: Schema;
  extensions: Schema[];
  /** A resource as one complex value, in which each extension is an attribute named by its URN. */
  root: Attribute;
}

export const sameName = (one: string, other: string): boolean => one.toLowerCase() === other.toLowerCase();

export const isUrn = (name: string): boolean => /^urn:[\w.:%/-]{1,250}$/i.test(name);

/** Undefined if there is none of that name, in any letter case. */
export function subAttributeOf(parent: Attribute, name: string): Attribute | undefined {
  if (parent.type === "any") return /^\$?[a-z][\w-]{0,99}$/i.test(name) ? { name, type: "any" } : undefined;
  return parent.subAttributes?.find((each) => sameName(each.name, name));
}
