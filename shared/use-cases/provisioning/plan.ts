import type { Repair } from "../../model/command.ts";
import { quote } from "../../model/errors.ts";
import type { Role } from "../../model/role.ts";
import type { VersionsUpdate } from "../../store/field-versions.ts";
import type { Change } from "../runner/commit.ts";

/** What a command is going to store. All of it goes into one transaction, with the receipt. */
export interface CommandPlan {
  status: "applied" | "skipped" | "pending";
  reason?: string;
  /** Why only a part is stored. It decides whether the command waits or fails, and completes `reason`. */
  failure?: Error;
  change?: Change;
  versions?: VersionsUpdate;
  repairs?: Repair[];
  /** The roles that it assigns. Nothing in the transaction keeps them from being deleted in the same moment. */
  assigned?: { username: string; roles: Role[] };
}

export const APPLIED: CommandPlan = { status: "applied" };
export const SUPERSEDED: CommandPlan = { status: "skipped", reason: "Newer commands have overtaken it." };
export const REPEATED: CommandPlan = { status: "skipped", reason: "Another sender has already sent this command." };

export function deletedSince(kind: "user" | "role"): CommandPlan {
  return { status: "skipped", reason: `The ${kind} was deleted or renamed after the command's time.` };
}

export function deletedMeanwhile(kind: "user" | "role"): CommandPlan {
  return { status: "skipped", reason: `Somebody else deleted the ${kind} after the command was accepted.` };
}

/** The command has arrived before its user or role. */
export class MissingError extends Error {
  override name = "MissingError";

  constructor(kind: "user" | "role", name: string) {
    super(`There is no ${kind} ${quote(name)}.`);
  }
}
