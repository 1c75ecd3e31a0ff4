import type { Caller } from "../../model/caller.ts";
import { checkPrecondition, nextRevision, type Precondition } from "../../model/draft.ts";
import { invalid, quote } from "../../model/errors.ts";
import { guardedChanges, ORGANIZATION_FIELD_CLASSES } from "../../model/field-classes.ts";
import { type Organization, OrganizationDraft } from "../../model/organization.ts";
import { linkTo, type UserLink } from "../../model/user.ts";
import { validate } from "../../model/validate.ts";
import { applyFields } from "../../model/vendor-data.ts";
import type { Directory } from "../../store/store.ts";
import { findLinkedUser, findUser } from "../../store/users.ts";
import { authorize } from "../runner/authorize.ts";
import { commit } from "../runner/commit.ts";
import { type Context, currentOrganization, runAsCaller } from "../runner/context.ts";
import { limitsAfter, requireWithinLimits } from "../runner/write-limits.ts";
import { requireCoverOfUser } from "../users/change.ts";
import { organizationChange } from "./change.ts";
import { type OrganizationView, viewOrganization } from "./get.ts";

type Rule = (context: Context, before: Organization, after: Organization) => Promise<void>;

const coversBothOwners: Rule = async (context, before, after) => {
  for (const link of [before.owner, after.owner]) {
    const owner = link && (await findLinkedUser(context.store, before.id, link));
    if (owner) await requireCoverOfUser(context, owner);
  }
};

const raisesWithinLimits: Rule = async (context, before, { writesPerMinute }) => {
  if (writesPerMinute > before.writesPerMinute) await requireWithinLimits(context, before, writesPerMinute);
};

const RULES: Partial<Record<keyof Organization, Rule>> = {
  owner: coversBothOwners,
  writesPerMinute: raisesWithinLimits,
  writeLimits: raisesWithinLimits,
};

/** Throws unless the caller may change each field that is not `profile`. Nobody may change one that has no rule. */
async function guardOrganization(context: Context, before: Organization, after: Organization): Promise<void> {
  const rules = guardedChanges(ORGANIZATION_FIELD_CLASSES, before, after).map((field) => {
    const rule = RULES[field];
    if (!rule) throw invalid(field, "fixed", "cannot be changed");
    return rule;
  });
  for (const rule of new Set(rules)) await rule(context, before, after);
}

async function resolveOwner({ store, organizationId }: Context, id: string): Promise<UserLink> {
  const user = await findUser(store, organizationId, { id });
  if (!user) throw invalid("ownerId", "unknown-reference", `the organization has no user ${quote(id)}`);
  return linkTo(user);
}

function requireSameId(field: string, given: string | null | undefined, stored: string | null): void {
  if (given !== undefined && given?.toLowerCase() !== stored?.toLowerCase()) {
    throw invalid(field, "fixed", "cannot be changed");
  }
}

/** Changes the organization that the caller acts in. */
export function updateOrganization(
  directory: Directory,
  caller: Caller,
  draft: OrganizationDraft,
  precondition?: Precondition,
): Promise<OrganizationView> {
  return runAsCaller(directory, caller, async (context) => {
    authorize(context, "PutOrganization");
    const { id, parentId, ownerId, ...fields } = validate(OrganizationDraft, draft);
    const before = await currentOrganization(context);
    checkPrecondition("organization", before, precondition);

    const owner = typeof ownerId === "string" ? await resolveOwner(context, ownerId) : ownerId;
    const { writesPerMinute = before.writesPerMinute } = fields;
    const writeLimits =
      writesPerMinute === before.writesPerMinute ? undefined : limitsAfter(context, before, writesPerMinute);
    const after = nextRevision(before, applyFields(before, { ...fields, owner, writeLimits }), context.now);
    const view = await viewOrganization(context, after);
    requireSameId("id", id, before.id);
    requireSameId("parentId", parentId, view.parentId);
    await guardOrganization(context, before, after);
    if (after !== before) await commit(context, organizationChange(before, after));
    return view;
  });
}
