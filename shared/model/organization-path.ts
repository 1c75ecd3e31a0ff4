export const ROOT_ORGANIZATION = "root";

/** Where an organization stands. This never changes, so it may be cached for good. */
export interface Placement {
  id: string;
  /** From the root down to the parent. */
  ancestors: string[];
}

export function isWithin({ id, ancestors }: Placement, organizationId: string): boolean {
  return id === organizationId || ancestors.includes(organizationId);
}
