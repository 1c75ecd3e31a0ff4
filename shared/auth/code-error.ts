import { DirectoryError } from "../model/errors.ts";

const MESSAGES = {
  missing: "This user has a second factor: the password needs a one-time code beside it.",
  wrong: "The one-time code is wrong, or has been used.",
  "no-secret": "This user must have a second factor, and has none yet. An administrator can issue one.",
};

/** The password was right, and is not enough. */
export class CodeError extends DirectoryError {
  constructor(cause: keyof typeof MESSAGES) {
    super("unauthenticated", MESSAGES[cause]);
  }
}
