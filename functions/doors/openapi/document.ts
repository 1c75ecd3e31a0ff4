import { STATUS_CODES } from "node:http";
import { type Contract, Problem, type Schema } from "../../runtime/pipeline/contract.ts";
import { type DoorName, type Operation, PREFIX } from "../../runtime/pipeline/operation.ts";
import { CONTRACTS } from "./contracts.ts";
import { SchemaWriter } from "./json-schema.ts";

/** The doors that are an API, each with its page of the manual. */
const TAGS: Partial<Record<DoorName, string>> = {
  rest: "Roles, users, keys, issuers and organizations: docs/api.md",
  authzen: "Access checks and searches, by OpenID AuthZEN 1.0: docs/checks.md",
  provisioning: "Commands from a system of record: docs/events.md",
  files: "Imports and exports: docs/import-export.md",
  audit: "The record of changes: docs/events.md",
  scim: "SCIM 2.0, whose bodies /scim/v2/Schemas describes: docs/scim.md",
  hexonet: "HEXONET's commands: docs/hexonet.md",
  tier3: "Tier3's operations, whose SOAP routes serve a WSDL: docs/tier3.md",
  enaio: "enaio's jobs, whose SOAP routes serve a WSDL: docs/enaio.md",
  rambase: "RamBase's resources: docs/rambase.md",
};

const BEARER = [{ bearer: [] }];
const TEXT = { type: "string" };
const IF_MATCH = { name: "If-Match", in: "header", schema: TEXT, description: "The ETag that was read" };

function contentOf(schemas: SchemaWriter, shape: Schema | string, isMergePatch = false): object {
  if (typeof shape === "string") return { [shape]: { schema: TEXT } };
  const content = { schema: schemas.write(shape) };
  return { ...(isMergePatch && { "application/merge-patch+json": content }), "application/json": content };
}

function describe(schemas: SchemaWriter, contract: Contract): { parameters: object[] } & Record<string, unknown> {
  const { summary, query = {}, body, isBodyOptional, isMergePatch, isConditional, isPublic, replies } = contract;
  const refusal = { $ref: "#/components/responses/Problem" };
  const successes = Object.entries(replies).map(([status, shape]) => [
    status,
    { description: STATUS_CODES[status], content: shape === null ? undefined : contentOf(schemas, shape) },
  ]);
  return {
    summary,
    security: isPublic ? [] : BEARER,
    parameters: [
      ...Object.entries(query).map(([name, schema]) => ({ name, in: "query", schema: schemas.write(schema) })),
      ...(isConditional ? [IF_MATCH] : []),
    ],
    requestBody: body && { required: !isBodyOptional, content: contentOf(schemas, body, isMergePatch) },
    responses: { ...Object.fromEntries(successes), "4XX": refusal, "5XX": refusal },
  };
}

/** Only its address is ours to state. It may carry its credential in a way of its own. */
function mention({ name, authentication }: Operation): ReturnType<typeof describe> {
  const [success, refusal] = ["The reply", "A refusal"].map((what) => ({
    description: `${what}, in the door's own format`,
  }));
  return {
    summary: name.replaceAll("-", " "),
    security: authentication === "none" ? [...BEARER, {}] : BEARER,
    parameters: [],
    responses: { "2XX": success, "4XX": refusal },
  };
}

/** A path that is also served under an organization's prefix stands once, with the prefix as a second server. */
export function toDocument(operations: readonly Operation[], baseUrl: string): object {
  const schemas = new SchemaWriter();
  const servers = [{ url: baseUrl }];
  const withPrefix = [...servers, { url: baseUrl + PREFIX, variables: { organizationId: { default: "root" } } }];
  const paths: Record<string, Record<string, object>> = {};
  const described = operations.filter(({ door }) => TAGS[door]);

  for (const operation of described) {
    const { door, name, methods } = operation;
    const contract = CONTRACTS[door]?.[name];
    const { parameters, ...rest } = contract ? describe(schemas, contract) : mention(operation);
    const plain = operation.paths.filter((path) => !path.startsWith(`${PREFIX}/`));
    const routes = plain.flatMap((path) => methods.map((method) => ({ path, method: method.toLowerCase() })));
    for (const [index, { path, method }] of routes.entries()) {
      const inPath = [...path.matchAll(/\{(\w+)\}/g)].map(([, name]) => ({
        name,
        in: "path",
        required: true,
        schema: TEXT,
      }));
      paths[path] ??= {};
      paths[path][method] = {
        operationId: `${door}-${name}${index > 0 ? `-${index + 1}` : ""}`,
        tags: [door],
        servers: operation.paths.includes(PREFIX + path) ? withPrefix : undefined,
        parameters: [...inPath, ...parameters],
        ...rest,
      };
    }
  }

  const problem = {
    description: "A refusal, as problem details",
    content: { "application/problem+json": { schema: schemas.write(Problem) } },
  };
  return {
    openapi: "3.1.0",
    info: { title: "rolegate", version: "1", description: "Users, roles and ACLs, with a reason for every decision." },
    servers,
    tags: [...new Set(described.map(({ door }) => door))].map((name) => ({ name, description: TAGS[name] })),
    paths,
    components: {
      schemas: schemas.components,
      responses: { Problem: problem },
      securitySchemes: { bearer: { type: "http", scheme: "bearer", description: "An API key or a token" } },
    },
  };
}
