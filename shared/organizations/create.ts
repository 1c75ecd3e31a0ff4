import { authorize } from "../acting/authorize.ts";
import { commit } from "../acting/commit.ts";
import { act, findInReach } from "../acting/context.ts";
import type { Directory } from "../directory.ts";
import { invalid, quote } from "../errors.ts";
import { LIMITS } from "../limits.ts";
import type { Caller } from "../model/caller.ts";
import { applyFields } from "../model/draft.ts";
import { newId } from "../model/ids.ts";
import { OrganizationDraft } from "../model/organization.ts";
import { readOrganization } from "../store/organizations.ts";
import { validate } from "../validate.ts";
import { blankOrganization, organizationChange } from "./change.ts";
import type { OrganizationView } from "./view.ts";
import { firstWriteLimit } from "./write-limits.ts";

/** `PostOrganization` is scoped by the parent's id. */
export function createOrganization(
  directory: Directory,
  caller: Caller,
  draft: OrganizationDraft,
): Promise<OrganizationView> {
  return act(directory, caller, async (context) => {
    const { store, now } = context;
    const { id = newId("org"), parentId, ownerId, ...fields } = validate(OrganizationDraft, draft);
    const wanted = parentId ?? context.organizationId;
    const parent = await findInReach(store, caller, wanted);
    authorize(context, "PostOrganization", { organizationId: parent?.id ?? wanted });

    if (!parent) throw invalid("parentId", "unknown-reference", `there is no organization ${quote(wanted)}`);
    if (fields.name === undefined) throw invalid("name", "missing", "is required");
    if (ownerId)
      throw invalid("ownerId", "unknown-reference", "must be one of the organization's users, and it has none yet");
    if (parent.ancestors.length >= LIMITS.organizationDepth) {
      throw invalid(
        "parentId",
        "limit",
        `organizations may lie at most ${LIMITS.organizationDepth} levels below the root`,
      );
    }
    if (await readOrganization(store, id)) throw invalid("id", "duplicate", `${quote(id)} is taken`);

    const placement = { id, ancestors: [...parent.ancestors, parent.id] };
    const limit = await firstWriteLimit(context, parent, fields.writesPerMinute);
    const organization = applyFields(blankOrganization(placement, fields.name, now), { ...fields, ...limit });
    await commit(context, organizationChange(undefined, organization));
    return { organization, parentId: parent.id, owner: undefined };
  });
}
