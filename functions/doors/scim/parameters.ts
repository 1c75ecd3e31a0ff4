import type { Call } from "../../runtime/pipeline/handler.ts";
import { readMessage } from "./schema/members.ts";
import { ScimError } from "./wire/messages.ts";

/** By lower-case name. */
export type Parameters = ReadonlyMap<string, unknown>;

export function queryOf({ request }: Pick<Call, "request">): Parameters {
  const parameters = new Map<string, string>();
  for (const [given, value] of request.query) {
    const name = given.toLowerCase();
    const earlier = parameters.get(name);
    // To pass over one of two filters would answer another question.
    if (earlier !== undefined && name === "filter") throw new ScimError("invalidFilter", "Send one filter.");
    parameters.set(name, earlier !== undefined && name.endsWith("attributes") ? `${earlier},${value}` : value);
  }
  return parameters;
}

/** Those of a GET, or the body of a POST to `.search`. */
export function searchOf(call: Call): Parameters {
  return call.request.method === "GET" ? queryOf(call) : readMessage(call.body, "The body");
}

export function textIn(parameters: Parameters, name: string): string | undefined {
  const value = parameters.get(name.toLowerCase()) ?? undefined;
  if (value === undefined || typeof value === "string") return value;
  throw new ScimError("invalidValue", `${name}: must be text`);
}

export function integerIn(parameters: Parameters, name: string): number | undefined {
  const value = parameters.get(name.toLowerCase()) ?? "";
  if (value === "") return undefined;
  if (typeof value !== "object" && /^-?\d{1,15}$/.test(String(value))) return Number(value);
  throw new ScimError("invalidValue", `${name}: must be a whole number`);
}
