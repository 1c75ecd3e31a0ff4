import { pathTo } from "../../engine/closure.ts";
import type { Caller } from "../../model/caller.ts";
import type { RoleRef } from "../../model/role.ts";
import type { User } from "../../model/user.ts";
import { hasEnded, isValidAt, type Validity } from "../../model/validity.ts";
import type { Page } from "../../store/lists/page.ts";
import type { Directory } from "../../store/store.ts";
import { findAuthorizedRole } from "../roles/get.ts";
import { authorize } from "../runner/authorize.ts";
import { runAsCaller } from "../runner/context.ts";
import { type Paging, readCandidates } from "./candidates.ts";

interface Holder {
  user: User;
  /** Role names, from the assigned one down. */
  path: string[];
  /** The validity of the assignment at the start of `path`. */
  validity: Validity;
}

/** Who has a role, directly or through seniors, now or later. Each comes with their shortest path that holds now. */
export function whoHolds(directory: Directory, caller: Caller, ref: RoleRef, paging: Paging): Promise<Page<Holder>> {
  return runAsCaller(directory, caller, async (context) => {
    const { number } = await findAuthorizedRole(context, "GetRole", ref);
    authorize(context, "GetUserCollection");
    const { now } = context;
    const waits = ({ validity }: Holder): number => (isValidAt(validity, now) ? 0 : 1);
    return readCandidates(context, { roles: [number] }, paging, (user, subject) =>
      subject.held
        .filter(({ validity }) => !hasEnded(validity, now))
        .map(({ closure, validity }) => ({
          user,
          validity,
          path: pathTo(closure.members.find(({ role }) => role.number === number)),
        }))
        .filter(({ path }) => path.length > 0)
        .sort((one, other) => waits(one) - waits(other) || one.path.length - other.path.length)
        .at(0),
    );
  });
}
