import { DirectoryError } from "../../../../shared/model/errors.ts";

/** The keywords of RFC 7644, section 3.12, and `invalidCursor` of RFC 9865. */
export type ScimType =
  | "invalidFilter"
  | "tooMany"
  | "uniqueness"
  | "mutability"
  | "invalidSyntax"
  | "invalidPath"
  | "noTarget"
  | "invalidValue"
  | "invalidCursor";

/** A bad request that the door finds itself. */
export class ScimError extends DirectoryError {
  readonly scimType: ScimType;

  constructor(scimType: ScimType, message: string) {
    super("invalid", message);
    this.scimType = scimType;
  }
}
