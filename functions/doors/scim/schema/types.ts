import type { Attribute, ResourceType, Schema } from "./attribute.ts";

type Traits = Partial<Attribute>;

const text = (name: string, traits: Traits = {}): Attribute => ({ name, type: "string", ...traits });
const texts = (...names: string[]): Attribute[] => names.map((name) => text(name));
const complex = (name: string, subAttributes: Attribute[], traits: Traits = {}): Attribute =>
  text(name, { type: "complex", subAttributes, ...traits });
const link = (name: string, to: string, traits: Traits = {}): Attribute =>
  text(name, { type: "reference", referenceTypes: [to], caseExact: true, ...traits });

const READ_ONLY: Traits = { mutability: "readOnly" };
const IMMUTABLE: Traits = { mutability: "immutable" };
const UNIQUE: Traits = { required: true, uniqueness: "server" };
const VALUE = texts("value", "display");

/** Values that each have a type, and of which one may be the primary. */
function typed(name: string, canonicalValues?: string[], parts = VALUE): Attribute {
  const labels = [text("type", { canonicalValues }), text("primary", { type: "boolean" })];
  return complex(name, [...parts, ...labels], { multiValued: true });
}

const COMMON = [
  text("schemas", { ...READ_ONLY, multiValued: true }),
  text("id", { ...READ_ONLY, caseExact: true }),
  text("externalId", { caseExact: true }),
  complex(
    "meta",
    [
      ...["resourceType", "location", "version"].map((name) => text(name, { caseExact: true })),
      ...["created", "lastModified"].map((name) => text(name, { type: "dateTime" })),
    ],
    READ_ONLY,
  ),
];

const PLACES = ["work", "home", "other"];

const USER_SCHEMA: Schema = {
  id: "urn:ietf:params:scim:schemas:core:2.0:User",
  name: "User",
  description: "A user of the directory",
  attributes: [
    text("userName", UNIQUE),
    complex("name", texts("formatted", "familyName", "givenName", "middleName", "honorificPrefix", "honorificSuffix")),
    ...texts("displayName", "nickName", "title", "userType", "preferredLanguage", "locale", "timezone"),
    link("profileUrl", "external"),
    text("active", { type: "boolean" }),
    text("password", { mutability: "writeOnly", caseExact: true }),
    typed("emails", PLACES),
    typed("phoneNumbers", [...PLACES, "mobile", "fax", "pager"]),
    typed("addresses", PLACES, texts("formatted", "streetAddress", "locality", "region", "postalCode", "country")),
    typed("ims"),
    typed("photos", ["photo", "thumbnail"], [link("value", "external"), text("display")]),
    typed("entitlements"),
    // Entra ID sends an application role with a displayName.
    typed("roles", undefined, [...VALUE, text("displayName")]),
    typed("x509Certificates", undefined, [text("value", { type: "binary", caseExact: true }), text("display")]),
    complex(
      "groups",
      [
        text("value", { ...READ_ONLY, caseExact: true }),
        link("$ref", "Group", READ_ONLY),
        text("display", READ_ONLY),
        text("type", { ...READ_ONLY, canonicalValues: ["direct"] }),
      ],
      { ...READ_ONLY, multiValued: true },
    ),
  ],
};

const ENTERPRISE_SCHEMA: Schema = {
  id: "urn:ietf:params:scim:schemas:extension:enterprise:2.0:User",
  name: "EnterpriseUser",
  description: "A user's place in a company",
  attributes: [
    ...texts("employeeNumber", "costCenter", "organization", "division", "department"),
    complex("manager", [text("value", { caseExact: true }), link("$ref", "User"), text("displayName")]),
  ],
};

export const MEMBERS = complex(
  "members",
  [
    text("value", { ...IMMUTABLE, caseExact: true }),
    link("$ref", "User", IMMUTABLE),
    text("type", { ...IMMUTABLE, canonicalValues: ["User"] }),
  ],
  { multiValued: true },
);

const GROUP_SCHEMA: Schema = {
  id: "urn:ietf:params:scim:schemas:core:2.0:Group",
  name: "Group",
  description: "A role, with the users who hold it directly",
  attributes: [text("displayName", UNIQUE), MEMBERS],
};

function resourceType(name: ResourceType["name"], schema: Schema, extensions: Schema[]): ResourceType {
  const attributes = [...COMMON, ...schema.attributes, ...extensions.map((each) => complex(each.id, each.attributes))];
  return { name, endpoint: `${name}s`, schema, extensions, root: complex(name, attributes) };
}

export const USER = resourceType("User", USER_SCHEMA, [ENTERPRISE_SCHEMA]);
export const GROUP = resourceType("Group", GROUP_SCHEMA, []);
