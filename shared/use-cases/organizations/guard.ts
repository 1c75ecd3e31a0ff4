import { invalid } from "../../model/errors.ts";
import { guardedChanges, ORGANIZATION_FIELD_CLASSES } from "../../model/field-classes.ts";
import type { Organization } from "../../model/organization.ts";
import { findLinkedUser } from "../../store/users.ts";
import type { Context } from "../runner/context.ts";
import { requireWithinLimits } from "../runner/write-limits.ts";
import { requireCoverOfUser } from "../users/change.ts";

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
export async function guardOrganization(context: Context, before: Organization, after: Organization): Promise<void> {
  const rules = guardedChanges(ORGANIZATION_FIELD_CLASSES, before, after).map((field) => {
    const rule = RULES[field];
    if (!rule) throw invalid(field, "fixed", "cannot be changed");
    return rule;
  });
  for (const rule of new Set(rules)) await rule(context, before, after);
}
