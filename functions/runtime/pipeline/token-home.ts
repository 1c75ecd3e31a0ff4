import type { HttpRequest } from "./request.ts";

/**
 * The organization whose user a federated token is to be. The header comes first, so that the prefix can name one
 * below it to act in. The prefix is read from the path, since the `$default` route has no variables.
 */
export function tokenHomeOf({ headers, path }: Pick<HttpRequest, "headers" | "path">): string | undefined {
  return headers["organization-id"] || /^\/+organizations\/+([^/]+)/i.exec(path)?.[1];
}
