import { STATUS_CODES } from "node:http";
import { type Contract, Problem, type Schema } from "../../runtime/pipeline/contract.ts";
import { type Operation, PREFIX } from "../../runtime/pipeline/operation.ts";
import { DOORS } from "../../runtime/rights.ts";
import { APIS } from "./apis.ts";
import { SchemaWriter } from "./json-schema.ts";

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
export function toDocument(baseUrl: string, doors: readonly string[] = DOORS): object {
  const schemas = new SchemaWriter();
  const servers = [{ url: baseUrl }];
  const withPrefix = [...servers, { url: baseUrl + PREFIX, variables: { organizationId: { default: "root" } } }];
  const paths: Record<string, Record<string, object>> = {};
  const described = DOORS.filter((door) => doors.includes(door)).flatMap((door) => APIS[door]?.operations ?? []);

  for (const operation of described) {
    const { door, name, methods } = operation;
    const contract = APIS[door]?.contracts?.[name];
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
    tags: [...new Set(described.map(({ door }) => door))].map((name) => ({
      name,
      description: APIS[name]?.description,
    })),
    paths,
    components: {
      schemas: schemas.components,
      responses: { Problem: problem },
      securitySchemes: { bearer: { type: "http", scheme: "bearer", description: "An API key or a token" } },
    },
  };
}
