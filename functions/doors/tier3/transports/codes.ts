import {
  DirectoryError,
  type ErrorCode,
  type FieldProblem,
  InvalidError,
  NotFoundError,
} from "../../../../shared/model/errors.ts";
import { FAULT_MESSAGE } from "../../../runtime/pipeline/problem.ts";
import { type Answer, PAYLOADS, type ResponseType } from "../shapes/answer.ts";
import { TEXT_FIELDS } from "../shapes/user-details.ts";

/** 6 (Invalid Operation) and 101 (Access Denied) are the vendor's too, from its pages on servers. */
const CODES: Record<ErrorCode, number> = {
  malformed: 3,
  "too-large": 3,
  invalid: 3,
  "not-found": 5,
  conflict: 6,
  "precondition-failed": 6,
  unauthenticated: 100,
  forbidden: 101,
  "rate-limited": 2,
  unavailable: 2,
};
const USER_NOT_FOUND = 1705;

/** By field and broken rule, or by field alone. */
const CODES_OF_PROBLEMS = new Map([
  ["APIKey missing", 100],
  ["Password missing", 100],
  ["AccountAlias missing", 1600],
  ["EmailAddress missing", 1700],
  ["UserName duplicate", 1701],
  ["FirstName missing", 1702],
  ["LastName missing", 1703],
  ["UserName missing", 1704],
  ["Roles", 1706],
  ["EmailAddress", 1707],
  ["AlternateEmailAddress", 1707],
]);

const VENDOR_NAMES = new Map<string, string>([
  ...Object.entries(TEXT_FIELDS).map(([name, field]) => [field, name] as const),
  ["organizationId", "AccountAlias"],
  ["username", "UserName"],
  ["roles", "Roles"],
]);

/** An unknown field is named as the client spelled it. */
function inVendorTerms(problem: FieldProblem): FieldProblem {
  const name = problem.rule === "unknown-field" ? undefined : VENDOR_NAMES.get(problem.field.split(".")[0] ?? "");
  return { ...problem, field: name ?? problem.field };
}

function codeOf({ field, rule }: FieldProblem): number | undefined {
  if (rule === "unknown-field") return undefined;
  return CODES_OF_PROBLEMS.get(`${field} ${rule}`) ?? CODES_OF_PROBLEMS.get(field);
}

export function describe(error: unknown): Pick<Answer, "Message" | "StatusCode"> {
  if (!(error instanceof DirectoryError)) return { Message: FAULT_MESSAGE, StatusCode: CODES.unavailable };
  if (error instanceof InvalidError) {
    const problems = error.problems.map(inVendorTerms);
    const StatusCode = problems.map(codeOf).find(Boolean) ?? CODES.invalid;
    return { Message: new InvalidError(problems).message, StatusCode };
  }
  const isUser = error instanceof NotFoundError && error.kind === "user";
  return { Message: error.message, StatusCode: isUser ? USER_NOT_FOUND : CODES[error.code] };
}

export function failure(response: ResponseType, error: unknown): Answer {
  const payload = PAYLOADS[response];
  return { ...(payload && { [payload]: null }), Success: false, ...describe(error) };
}
