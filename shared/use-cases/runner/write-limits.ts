/** A `writesPerMinute` that is set from above binds the organization and all below it. */

import { DirectoryError } from "../../model/errors.ts";
import { ORGANIZATION_DEFAULTS, type Organization, type WriteLimit } from "../../model/organization.ts";
import { type OrganizationPath, ROOT_ORGANIZATION } from "../../model/organization-path.ts";
import { readOrganization } from "../../store/organizations.ts";
import type { Store } from "../../store/store.ts";
import type { Context } from "./context.ts";

/** From below the root, which nothing limits, down to the organization itself. */
async function pathTo(store: Store, { ancestors, id }: OrganizationPath): Promise<Organization[]> {
  const ids = [...ancestors, id].filter((each) => each !== ROOT_ORGANIZATION);
  return (await Promise.all(ids.map((each) => readOrganization(store, each)))).filter((each) => each !== undefined);
}

/** Where no limits are recorded, the present value counts as set by the parent. */
function limitsOn({ writeLimits, ancestors, writesPerMinute }: Organization): WriteLimit[] {
  return writeLimits ?? ancestors.slice(-1).map((setBy) => ({ setBy, writesPerMinute }));
}

/**
 * The lowest limit. Of those that one organization has set, only the one furthest down counts: it may give a child more
 * than the child's parent.
 */
function lowestOf(limits: WriteLimit[]): number {
  return Math.min(...new Map(limits.map(({ setBy, writesPerMinute }) => [setBy, writesPerMinute])).values());
}

/** The writes a minute for a credential of the organization. A limit lowered further up applies without a write. */
export async function readWriteLimit(store: Store, path: OrganizationPath): Promise<number | undefined> {
  const [organization, chain] = await Promise.all([readOrganization(store, path.id), pathTo(store, path)]);
  const limits = chain.flatMap(({ writeLimits = [] }) => writeLimits);
  return organization && Math.min(organization.writesPerMinute, lowestOf(limits));
}

/** The organizations above the caller's own. */
function superiorsOf({ actor }: Context, { ancestors }: OrganizationPath): string[] {
  const depth = ancestors.indexOf(actor.user.organizationId);
  return depth < 0 ? ancestors : ancestors.slice(0, depth);
}

/** Throws if `writesPerMinute` is more than the caller may give to the organization, or to a new one below it. */
export async function requireWithinLimits(
  context: Context,
  organization: OrganizationPath,
  writesPerMinute: number,
): Promise<void> {
  const superiors = superiorsOf(context, organization);
  if (superiors.length === 0) return;
  const limits = (await pathTo(context.store, organization)).flatMap(limitsOn);
  const most = lowestOf(limits.filter(({ setBy }) => superiors.includes(setBy)));
  if (writesPerMinute <= most) return;
  throw new DirectoryError(
    "forbidden",
    `An organization above yours has limited writesPerMinute to ${most}. Send at most that, or have an administrator there raise it.`,
  );
}

/** The limits once the caller has set `writesPerMinute`. They replace what the caller, or anybody below, had set. */
export function limitsAfter(context: Context, before: Organization, writesPerMinute: number): WriteLimit[] {
  const [setBy, superiors] = [context.actor.user.organizationId, superiorsOf(context, before)];
  const kept = limitsOn(before).filter((limit) => superiors.includes(limit.setBy));
  return setBy === before.id ? kept : [...kept, { setBy, writesPerMinute }];
}

/** For a new organization. Without a value it gets the default, or less if the parent is limited to less. */
export async function firstWriteLimit(
  context: Context,
  parent: OrganizationPath,
  given: number | undefined,
): Promise<Pick<Organization, "writesPerMinute" | "writeLimits">> {
  if (given !== undefined) await requireWithinLimits(context, parent, given);
  const inherited = lowestOf((await pathTo(context.store, parent)).flatMap(limitsOn));
  const writesPerMinute = given ?? Math.min(ORGANIZATION_DEFAULTS.writesPerMinute, inherited);
  // A default is nobody's choice, so it counts as set by the parent, whose administrators may change it.
  const setBy = given === undefined ? parent.id : context.actor.user.organizationId;
  return { writesPerMinute, writeLimits: [{ setBy, writesPerMinute }] };
}
