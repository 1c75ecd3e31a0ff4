import {
  authenticating,
  LISTS,
  type Needs,
  type Operation,
  PREFIX,
  prefixed,
  READS,
} from "../../runtime/pipeline/operation.ts";

const CHECKS: Needs = { ...authenticating(READS), purpose: "check" };

const authzen = prefixed("authzen");

// biome-ignore format: one row an operation
export const AUTHZEN_OPERATIONS: readonly Operation[] = [
  authzen("POST /access/v1/evaluation", "evaluate", () => import("./evaluate.ts"), CHECKS),
  authzen("POST /access/v1/evaluations", "evaluate-batch", () => import("./evaluate-batch.ts"), CHECKS),
  authzen("POST /access/v1/search/subject", "search-subject", () => import("./search-subject.ts"), LISTS),
  authzen("POST /access/v1/search/action", "search-action", () => import("./search-action.ts"), READS),
  authzen("GET /.well-known/authzen-configuration", "get-configuration", () => import("./get-configuration.ts"), {
    table: [],
    authentication: "none",
    paths: ["/.well-known/authzen-configuration", `/.well-known/authzen-configuration${PREFIX}`],
  }),
];
