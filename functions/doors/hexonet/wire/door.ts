import { CodeError } from "../../../../shared/auth/code-error.ts";
import { DirectoryError, type ErrorCode, type FieldProblem, InvalidError } from "../../../../shared/model/errors.ts";
import { PermissionError } from "../../../../shared/use-cases/runner/authorize.ts";
import type { Door } from "../../../runtime/pipeline/endpoint.ts";
import { FAULT_MESSAGE } from "../../../runtime/pipeline/problem.ts";
import type { Reply } from "../../../runtime/pipeline/reply.ts";
import { type Code, respond } from "./response.ts";

/** A refusal whose code only this door can tell. */
export class Refusal extends DirectoryError {
  readonly replyCode: Code;

  constructor(replyCode: Code, detail = "", options?: ErrorOptions) {
    // The pipeline logs what is unavailable.
    super(replyCode < 500 ? "unavailable" : "invalid", detail, options);
    this.replyCode = replyCode;
  }
}

const CODES: Record<ErrorCode, Code> = {
  malformed: 507,
  "too-large": 549,
  invalid: 541,
  unauthenticated: 530,
  forbidden: 531,
  "not-found": 545,
  conflict: 549,
  "precondition-failed": 549,
  "rate-limited": 425,
  unavailable: 421,
};

/** The first that some problem has gives the code. */
const CODES_OF_RULES = [
  ["unknown-field", 503],
  ["missing", 504],
  ["duplicate", 540],
] as const;

const PARAMETER_OF_FIELD = new Map([
  ["username", "ROLEID"],
  ["password", "PASSWORD"],
  ["description", "DESCRIPTION"],
  ["acl", "ACL"],
  ["permissions", "ACL"],
  ["vendor", "ACL"],
  ["allowedIps", "ALLOWEDIP"],
  ["depth", "USERDEPTH"],
]);

function inVendorTerms(problem: FieldProblem): FieldProblem {
  return { ...problem, field: PARAMETER_OF_FIELD.get(problem.field.split(".")[0] ?? "") ?? problem.field };
}

/** A value that is not of its parameter's type is "malformed"; one that the directory will not take is "invalid". */
function refuseParameters({ code, problems }: InvalidError): Reply {
  const known = CODES_OF_RULES.find(([rule]) => problems.some((problem) => problem.rule === rule));
  const named = problems.filter(({ rule }) => !known || rule === known[0]).map(inVendorTerms);
  return respond(known?.[1] ?? (code === "malformed" ? 505 : 541), new InvalidError(named).message);
}

function refuse(error: unknown): Reply {
  if (!(error instanceof DirectoryError)) return respond(420, FAULT_MESSAGE);
  if (error instanceof Refusal) return respond(error.replyCode, error.message);
  if (error instanceof InvalidError) return refuseParameters(error);
  // Clients look for these very texts.
  if (error instanceof CodeError) return respond(530, "OTP");
  if (error instanceof PermissionError) return respond(531, "Operation forbidden by ACL");
  return respond(CODES[error.code], error.code === "unauthenticated" ? undefined : error.message);
}

export const HEXONET: Door = { name: "hexonet", refuse };

/** For `catch`, where a session is read or stored: the vendor has a code of its own for a failure there. */
export function asSessionFailure(error: unknown): never {
  const isBusy = error instanceof DirectoryError && error.code === "unavailable";
  throw isBusy ? new Refusal(423, error.message, { cause: error }) : error;
}
