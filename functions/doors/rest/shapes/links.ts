import type { HttpRequest } from "../../../runtime/pipeline/request.ts";

export interface Link {
  rel: string;
  href: string;
}

/** Links always name the organization, so they mean the same to every caller. Ids need no escaping. */
export function link(rel: string, { baseUrl }: HttpRequest, organizationId: string, path = ""): Link {
  return { rel, href: `${baseUrl}/organizations/${organizationId}${path}` };
}

/** A record as this door shows it. */
export interface Resource {
  [field: string]: unknown;
  _links: Link[];
}
