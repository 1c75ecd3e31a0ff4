import * as z from "zod/mini";
import type { Decision } from "../../../shared/engine/decide.ts";
import { parseAddress } from "../../../shared/model/address.ts";
import { InvalidError } from "../../../shared/model/errors.ts";
import { LIMITS } from "../../../shared/model/limits.ts";
import { validate } from "../../../shared/model/validate.ts";
import type { Check } from "../../../shared/use-cases/checks/check-access.ts";
import type { Ask } from "./door.ts";

const Properties = z.nullish(z.record(z.string(), z.unknown()));
const Text = z.string().check(z.minLength(1), z.maxLength(LIMITS.checkValueLength));
const Ip = z.string().check(z.refine((text) => parseAddress(text) !== undefined, "must be an IP address"));

export const Entity = z.object({ type: Text, id: Text, properties: Properties });

/** Unknown members are ignored, as AuthZEN asks. */
export const Evaluation = z.object({
  subject: Entity,
  action: z.object({ name: Text, properties: Properties }),
  resource: Entity,
  context: z.nullish(z.looseObject({ ip: z.nullish(Ip) })),
});
export type Evaluation = z.infer<typeof Evaluation>;

const asText = (value: unknown): string => (typeof value === "string" ? value : JSON.stringify(value));

/** A nested object gives dotted names. In a list it counts as its JSON text, which an allow will hardly match. */
function flatten(into: [string, string[]][], prefix: string, properties: object | null | undefined): void {
  if (!properties) return;
  for (const [name, value] of Object.entries(properties)) {
    if (Array.isArray(value)) into.push([prefix + name, value.flat(Number.POSITIVE_INFINITY).map(asText)]);
    else if (typeof value === "object") flatten(into, `${prefix}${name}.`, value);
    else into.push([prefix + name, [asText(value)]]);
  }
}

const isTooLong = ({ length }: string): boolean => length > LIMITS.checkValueLength;

function checkSize(parameters: [string, string[]][]): void {
  const refuse = (field: string, message: string): never => {
    throw new InvalidError([{ field: field.slice(0, 100), rule: "limit", message }], "malformed");
  };
  let count = 0;
  for (const [name, values] of parameters) {
    count += Math.max(1, values.length);
    if (count > LIMITS.valuesPerCheck) refuse(name, `an evaluation may have at most ${LIMITS.valuesPerCheck} values`);
    if (isTooLong(name) || values.some(isTooLong)) {
      refuse(name, `must have at most ${LIMITS.checkValueLength} characters`);
    }
  }
}

/** A search leaves out the subject's id, or the action. */
interface Query extends Pick<Evaluation, "resource" | "context"> {
  subject: Omit<Evaluation["subject"], "id"> & { id?: string };
  action?: Evaluation["action"];
}

export function isUser({ type }: Query["subject"]): boolean {
  return type.toLowerCase() === "user";
}

export function toCheck({ subject, action = { name: "" }, resource, context }: Query): Check {
  const parameters: [string, string[]][] = [
    ["resource.type", [resource.type]],
    ["resource.id", [resource.id]],
  ];
  flatten(parameters, "", resource.properties);
  flatten(parameters, "action.", action.properties);
  flatten(parameters, "subject.", subject.properties);
  flatten(parameters, "context.", context);
  checkSize(parameters);
  return {
    subject: isUser(subject) ? subject.id : undefined,
    action: action.name,
    parameters,
    address: context?.ip ? parseAddress(context.ip) : undefined,
  };
}

export interface Answer {
  decision: boolean;
  context: Omit<Decision, "allowed">;
}

export function presentDecision({ allowed, reason, parameter, roles, entry, withheld }: Decision): Answer {
  return { decision: allowed, context: { reason, parameter, roles, entry, withheld } };
}

export async function answerOne(body: unknown, ask: Ask): Promise<Answer | undefined> {
  const decisions = await ask([toCheck(validate(Evaluation, body, { code: "malformed" }))]);
  return decisions.map(presentDecision)[0];
}
