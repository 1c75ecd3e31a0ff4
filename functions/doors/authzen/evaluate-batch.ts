import * as z from "zod/mini";
import { InvalidError } from "../../../shared/model/errors.ts";
import { LIMITS } from "../../../shared/model/limits.ts";
import { validate } from "../../../shared/model/validate.ts";
import { checking } from "./door.ts";
import { answerOne, Evaluation, presentDecision, toCheck } from "./evaluation.ts";

/** The decision after which each semantic stops. */
const LAST_DECISION = { execute_all: undefined, deny_on_first_deny: false, permit_on_first_permit: true };

const Item = z.partial(Evaluation);
const Semantic = z.enum(["execute_all", "deny_on_first_deny", "permit_on_first_permit"]);

export const Batch = z.extend(Item, {
  evaluations: z.optional(z.pipe(z.array(z.unknown()).check(z.maxLength(LIMITS.evaluationsPerCall)), z.array(Item))),
  options: z.optional(z.object({ evaluations_semantic: z.optional(Semantic) })),
});

function complete(defaults: Partial<Evaluation>, item: Partial<Evaluation>, index: number): Evaluation {
  const {
    subject = defaults.subject,
    action = defaults.action,
    resource = defaults.resource,
    context = defaults.context,
  } = item;
  if (subject && action && resource) return { subject, action, resource, context };
  const missing = Object.entries({ subject, action, resource }).filter(([, member]) => !member);
  const problems = missing.map(([name]) => ({
    field: `evaluations.${index}.${name}`,
    rule: "missing" as const,
    message: "is required",
  }));
  throw new InvalidError(problems, "malformed");
}

export const handler = checking(async (body, ask) => {
  const { evaluations = [], options, ...defaults } = validate(Batch, body, { code: "malformed" });
  // Without items the request is a single evaluation, and is answered as one.
  if (evaluations.length === 0) return answerOne(defaults, ask);

  const answers = (await ask(evaluations.map((item, index) => toCheck(complete(defaults, item, index))))).map(
    presentDecision,
  );
  const stopsAt = LAST_DECISION[options?.evaluations_semantic ?? "execute_all"];
  const last = answers.findIndex(({ decision }) => decision === stopsAt);
  return { evaluations: last < 0 ? answers : answers.slice(0, last + 1) };
});
