import type { Caller } from "./caller.ts";
import type { RoleDraft } from "./role.ts";
import type { Stamp } from "./stamp.ts";
import type { UserDraft } from "./user.ts";
import type { Validity } from "./validity.ts";

export type NamedRole = { name: string } | { id: string };
export type UserValues = Omit<UserDraft, "username" | "roles" | "password">;
export type RoleValues = Omit<RoleDraft, "name" | "juniors"> & { juniors?: NamedRole[] };

export type UserAction = { username: string } & (
  | { type: "user.upsert"; values: UserValues; roles?: NamedRole[] }
  | { type: "user.deactivate" }
  | { type: "role.assign"; roles: NamedRole[]; window: Validity }
  | { type: "role.unassign"; roles: NamedRole[] }
);

export type Action =
  | UserAction
  | { type: "user.delete"; username: string }
  | { type: "role.upsert"; name: string; values: RoleValues }
  | { type: "role.delete"; name: string };

/** What a system of record says happened at `time`. */
export interface Command {
  id: string;
  time: number;
  organizationId?: string;
  action: Action;
}

/** Puts back what newer commands had made, after a deletion that arrived late has swept it away. */
export type Repair =
  | { type: "user.restore"; username: string; role?: string }
  | { type: "role.restore"; name: string; junior?: { name: string; stamp: Stamp } }
  | HolderRepair;

/**
 * Walks over the holders of a deleted role, from the position `after`. It has no `name` on purpose: the first release
 * then fails on it, and leaves it for a later delivery.
 */
export interface HolderRepair {
  type: "holders.restore";
  role: { name: string; number: number };
  after?: string;
}

/** Each sender has their own ids, or anybody could use up in advance the id of a command against them. */
export interface ReceiptName {
  organizationId: string;
  id: string;
  sender: string;
}

/** What has become of a command. It is kept for good, so that its id never has a second effect. */
export interface Receipt extends ReceiptName {
  /** Equal for one command that has come from two senders. */
  fingerprint: string;
  type: Action["type"];
  time: number;
  /** Set once the command has run. Unlike `sender`, it also says which key sent it. */
  stamp?: Stamp;
  status: "pending" | "applied" | "skipped" | "failed";
  reason: string | null;
  /** For a command that came over HTTP and may yet have to run. */
  submission?: { caller: Caller; command: Command };
  /** The command itself has been applied, and these are still to be made. */
  repairs?: Repair[];
  revision: string;
  /** When the command was accepted. */
  createdAt: number;
  updatedAt: number;
}

export function isFinal(receipt: Receipt | undefined): boolean {
  return receipt?.status === "applied" || receipt?.status === "skipped";
}
