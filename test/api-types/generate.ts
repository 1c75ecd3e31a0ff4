import { execFileSync } from "node:child_process";
import { isDeepStrictEqual } from "node:util";
import { compile } from "json-schema-to-typescript";
import { toDocument } from "../../functions/doors/openapi/document.ts";

export const FILE = "api-types/index.ts";

/** The schemas that the CLI and the console use, and those that they refer to. */
const NAMES = [
  "ApiKey",
  "AuditEvent",
  "Decision",
  "EffectiveEntry",
  "Entry",
  "FoundSubject",
  "Holder",
  "ImportJob",
  "Organization",
  "PasswordResetReply",
  "Problem",
  "Reason",
  "Role",
  "Session",
  "SubjectSearchReply",
  "User",
  "Withheld",
];

const BANNER = "// Generated from the OpenAPI document by `npm run api-types`. Do not edit.";

/** The document spells out an object that extends a named one. This refers to the named one instead. */
function withoutRepetition(schema, schemas) {
  const has = (base, key) => isDeepStrictEqual(schema.properties?.[key], base.properties[key]);
  const isBase = (base) => base !== schema && base.required?.every((key) => has(base, key));
  const name = NAMES.find((each) => isBase(schemas[each]));
  if (!name) return schema;
  const base = schemas[name];
  const omitted = Object.keys(base.properties).filter((key) => !has(base, key));
  const own = Object.entries(schema.properties).filter(([key]) => !has(base, key));
  const inherited = { tsType: omitted.length > 0 ? `Omit<${name}, "${omitted.join('" | "')}">` : name };
  return own.length > 0 ? { allOf: [inherited, { ...schema, properties: Object.fromEntries(own) }] } : inherited;
}

async function declare(name, schemas) {
  const compact = JSON.stringify(schemas[name], (key, value) => {
    // A list's limits would become a union of tuples, and a comment at each field.
    if (key === "minItems" || key === "maxItems") return undefined;
    if (value?.$ref) return { tsType: value.$ref.split("/").at(-1) };
    return value?.type === "object" ? withoutRepetition(value, schemas) : value;
  });
  const text = await compile(JSON.parse(compact), name, { bannerComment: "", format: false });
  return text.replace(/\/\*\*\n \* (.+)\n \*\//g, "/** $1 */");
}

/** The text that `FILE` must have. */
export async function generate() {
  const { schemas } = toDocument("").components;
  const input = [BANNER, ...(await Promise.all(NAMES.map((name) => declare(name, schemas))))].join("\n\n");
  const format = ["biome", "format", `--stdin-file-path=${FILE}`, "--javascript-formatter-expand=never"];
  return execFileSync("npx", format, { input, encoding: "utf8" });
}
