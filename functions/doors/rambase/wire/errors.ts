import { DirectoryError, InvalidError } from "../../../../shared/model/errors.ts";

/** The vendor publishes the first five. The others are ours, and their text is the cause. */
export const ERROR_MESSAGES = {
  100363: [400, "Role with name {0} already exists"],
  101079: [400, "Mismatch in size of revision parameters"],
  101606: [404, "Module not found"],
  104721: [403, "The role has duties with user level that is not allowed for the new user level specified on the role"],
  104722: [403, "The role has users with user level that is not allowed for the new user level specified on the role"],
  900400: [400, "{0}"],
  900401: [401, "{0}"],
  900403: [403, "{0}"],
  900404: [404, "{0}"],
  900409: [409, "{0}"],
  900413: [413, "{0}"],
  900429: [429, "{0}"],
  900500: [500, "{0}"],
  900503: [503, "{0}"],
} as const;
export type ErrorId = keyof typeof ERROR_MESSAGES;

/** An error with one of the vendor's ids, and the values for the slots of its text. */
export class VendorError extends DirectoryError {
  readonly id: ErrorId;
  readonly values: string[];

  constructor(id: ErrorId, ...values: string[]) {
    super("invalid", ERROR_MESSAGES[id][1]);
    this.id = id;
    this.values = values;
  }
}

/** For a write that names a role: the vendor's error for a duplicate repeats the name as it was sent. */
export function asDuplicateOf(name: string | undefined): (error: unknown) => never {
  return (error) => {
    const problems = error instanceof InvalidError ? error.problems : [];
    const isTaken = problems.some(({ field, rule }) => field === "name" && rule === "duplicate");
    throw isTaken && name !== undefined ? new VendorError(100363, name) : error;
  };
}
