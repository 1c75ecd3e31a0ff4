import type { Caller } from "../../model/caller.ts";
import { checkPrecondition, nextRevision, type Precondition } from "../../model/draft.ts";
import type { VendorData } from "../../model/fields.ts";
import { mergeVendorData } from "../../model/vendor-data.ts";
import type { Directory } from "../../store/store.ts";
import { asTarget, authorizeSelf, isWithheld } from "../runner/authorize.ts";
import { commit } from "../runner/commit.ts";
import { runInOwnOrganization } from "../runner/context.ts";
import { userChange } from "./change.ts";
import { type UserView, viewUser, type WrittenUser } from "./get.ts";

export function getProfile(directory: Directory, caller: Caller): Promise<UserView> {
  return runInOwnOrganization(directory, caller, (context) => {
    authorizeSelf(context, "GetProfile");
    return viewUser(context, context.actor.user);
  });
}

/** Users may keep a door's preferences for themselves. These have no bearing on access. */
export function updateProfile(
  directory: Directory,
  caller: Caller,
  vendor: VendorData,
  precondition?: Precondition,
): Promise<WrittenUser> {
  return runInOwnOrganization(directory, caller, async (context) => {
    authorizeSelf(context, "PutProfile");
    const before = context.actor.user;
    checkPrecondition("user", before, precondition);
    const user = nextRevision(before, { ...before, vendor: mergeVendorData(before.vendor, vendor) }, context.now);
    const view = await viewUser(context, user);
    if (user !== before) await commit(context, userChange({ user, before, after: user }, context.snapshot.graph));
    return { ...view, isWithheld: isWithheld(context, "GetProfile", asTarget(user)) };
  });
}
