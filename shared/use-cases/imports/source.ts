import { DirectoryError } from "../../model/errors.ts";
import type { Note, Problem, Survey } from "../../model/import-job.ts";
import type { RoleDraft } from "../../model/role.ts";
import type { UserDraft } from "../../model/user.ts";
import type { UserRow } from "../users/get.ts";

/** What a row's meaning may depend on. */
export interface RowContext {
  current: UserRow | undefined;
  /** The organization's, for a time without a zone. */
  timeZone: string;
  hasRole(name: string): Promise<boolean>;
}

export interface DesiredUser {
  draft: UserDraft;
  /** Names of roles that the user is to hold although their level is too low, as after a demotion. */
  belowLevel?: string[];
  notes?: string[];
}

interface Named {
  /** The username or the role's name. */
  name: string;
  /** For a record that has to be created. */
  id?: string;
}

export interface ImportedUser extends Named {
  kind: "user";
  /** It carries a password, which takes long to hash. */
  isSlow: boolean;
  translate(rowContext: RowContext): DesiredUser | Promise<DesiredUser>;
}

export interface ImportedRole extends Named {
  kind: "role";
  translate(): RoleDraft;
}

/** Each step throws a `DirectoryError` for a bad row. They are apart so that rows can be counted and skipped cheaply. */
export interface SourceRow {
  line: number;
  read(): ImportedUser | ImportedRole;
  /** Names the fields of an error as the file does. */
  reword?(error: DirectoryError): unknown;
}

/** A file, which gives the same rows each time it is read. */
export interface Source extends Omit<Survey, "rows"> {
  rows(onNote?: (note: Omit<Note, "count">) => void): AsyncIterable<SourceRow>;
}

/** The file as a whole cannot be imported. */
export class FileError extends DirectoryError {
  readonly problems: Problem[];

  constructor(message: string, line: number | null = null, problems?: Problem[]) {
    super("malformed", message);
    this.problems = problems ?? [{ line, column: null, cause: message }];
  }
}
