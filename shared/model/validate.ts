import type * as z from "zod";
import { type FieldProblem, type FieldRule, InvalidError, invalid } from "./errors.ts";

const NOUNS: Record<string, string> = {
  string: "text",
  number: "a number",
  int: "a whole number",
  boolean: "true or false",
  array: "a list",
  object: "an object",
  record: "an object",
};

function describeBound(issue: z.core.$ZodIssueTooBig | z.core.$ZodIssueTooSmall): string {
  if (issue.code === "too_small" && issue.minimum === 1 && issue.origin !== "number") return "must not be empty";
  const bound = issue.code === "too_big" ? `at most ${issue.maximum}` : `at least ${issue.minimum}`;
  if (issue.origin === "string") return `must have ${bound} characters`;
  return issue.origin === "array" ? `must have ${bound} items` : `must be ${bound}`;
}

function toProblems(issue: z.core.$ZodIssue): FieldProblem[] {
  const problem = (rule: FieldRule, message: string, path = issue.path): FieldProblem => ({
    field: path.map((step) => String(step).slice(0, 80)).join(".") || "body",
    rule,
    message,
  });
  switch (issue.code) {
    case "unrecognized_keys":
      return issue.keys.map((key) => problem("unknown-field", "is not a known field", [...issue.path, key]));
    case "invalid_type":
      return issue.input === undefined
        ? [problem("missing", "is required")]
        : [problem("format", `must be ${NOUNS[issue.expected] ?? issue.expected}`)];
    case "invalid_value":
      return [problem("format", `must be one of: ${issue.values.join(", ")}`)];
    case "invalid_key":
      return issue.issues.flatMap(toProblems).map(({ message }) => problem("format", `the name ${message}`));
    case "too_big":
    case "too_small":
      return [problem("limit", describeBound(issue))];
    default:
      return [problem("format", issue.message)];
  }
}

type ParseResult<Value> =
  { success: true; data: Value; error?: never } | { success: false; error: { issues: z.core.$ZodIssue[] } };

/** A schema of zod or of zod/mini. */
type Parser = z.core.$ZodType & { safeParse(input: unknown, options: { reportInput: true }): ParseResult<unknown> };

interface ValidateOptions {
  /** Problems found by other means, to be reported together with the schema's. */
  also?: FieldProblem[];
  code?: "invalid" | "malformed";
}

/** zod overflows its stack on some 100,000 problems. */
function parse<Schema extends Parser>(schema: Schema, input: unknown): ParseResult<z.output<Schema>> {
  try {
    return schema.safeParse(input, { reportInput: true }) as ParseResult<z.output<Schema>>;
  } catch (error) {
    throw error instanceof RangeError ? invalid("body", "limit", "has too many wrong values to list them") : error;
  }
}

/** Parses `input`, or throws an error that names each wrong field. No message repeats a value: it may be a password. */
export function validate<Schema extends Parser>(
  schema: Schema,
  input: unknown,
  { also = [], code }: ValidateOptions = {},
): z.output<Schema> {
  const result = parse(schema, input);
  if (result.success && also.length === 0) return result.data;
  throw new InvalidError([...(result.error?.issues.flatMap(toProblems) ?? []), ...also], code);
}
