export const ROOT_ORGANIZATION = "root";

/** Where an organization stands. This never changes, so it may be cached for good. */
export interface OrganizationPath {
  id: string;
  /** From the root down to the parent. */
  ancestors: string[];
}

export function isWithin({ id, ancestors }: OrganizationPath, organizationId: string): boolean {
  return id === organizationId || ancestors.includes(organizationId);
}
