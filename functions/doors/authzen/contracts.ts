import * as z from "zod";
import { REASONS, WITHHELD_CAUSES } from "../../../shared/engine/decide.ts";
import { Entry } from "../../../shared/model/entry.ts";
import { type Contract, named } from "../../runtime/pipeline/contract.ts";
import { Batch } from "./evaluate-batch.ts";
import { Evaluation } from "./evaluation.ts";
import { ActionSearch } from "./search-action.ts";
import { SubjectSearch } from "./search-subject.ts";

const roles = z.array(z.string());
const why = { reason: named("Reason", z.enum(REASONS)), roles: roles.optional() };

const Answer = named(
  "Decision",
  z.strictObject({
    decision: z.boolean(),
    context: z.strictObject({
      ...why,
      entry: Entry.optional(),
      parameter: z.string().optional(),
      withheld: z.strictObject({ cause: z.enum(WITHHELD_CAUSES), roles, entry: Entry }).optional(),
    }),
  }),
);

const found = (result: z.ZodType): z.ZodType =>
  z.strictObject({ page: z.strictObject({ next_token: z.string(), count: z.int() }), results: z.array(result) });

const Subject = named(
  "FoundSubject",
  z.strictObject({
    type: z.literal("user"),
    id: z.string(),
    properties: z.strictObject({ username: z.string(), ...why }),
  }),
);
const Action = z.strictObject({
  name: z.string(),
  properties: z.strictObject({ ...why, pattern: z.literal(true).optional(), except: z.array(z.string()).optional() }),
});

// biome-ignore format: one row an operation
export const AUTHZEN_CONTRACTS: Record<string, Contract> = {
  evaluate: { summary: "Check access", body: Evaluation, replies: { 200: Answer } },
  "evaluate-batch": { summary: "Make up to 100 checks", body: Batch, replies: { 200: z.union([z.strictObject({ evaluations: z.array(Answer) }), Answer]) } },
  "search-subject": { summary: "Find who can", body: SubjectSearch, replies: { 200: named("SubjectSearchReply", found(Subject)) } },
  "search-action": { summary: "Find what a user can", body: ActionSearch, replies: { 200: found(Action) } },
  "get-configuration": { summary: "Get the discovery document", isPublic: true, replies: { 200: z.record(z.string(), z.string()) } },
};
