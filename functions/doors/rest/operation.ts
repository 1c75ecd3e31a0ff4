import { InvalidError } from "../../../shared/model/errors.ts";
import type { Door } from "../../runtime/pipeline/endpoint.ts";
import { operationsOf } from "../../runtime/pipeline/handler.ts";
import { toProblem } from "../../runtime/pipeline/problem.ts";

/** The fields that this door names otherwise than the directory does. */
const FIELD_NAMES = new Map([
  ["roles", "roleIds"],
  ["juniors", "juniorIds"],
  ["expiresAt", "expiredTime"],
  ["vendor", "preferences"],
]);

function inRestTerms(error: unknown): unknown {
  if (!(error instanceof InvalidError) || error.code !== "invalid") return error;
  return new InvalidError(
    error.problems.map((problem) =>
      problem.rule === "unknown-field"
        ? problem
        : { ...problem, field: problem.field.replace(/^\w+/, (name) => FIELD_NAMES.get(name) ?? name) },
    ),
  );
}

export const REST: Door = { name: "rest", refuse: (error, request) => toProblem(inRestTerms(error), request) };

export const operation = operationsOf(REST);
