import type { Operation } from "../../functions/runtime/pipeline/operation.ts";

const MAX_INTEGRATIONS = 300;
const DEFAULT_ROUTE_QUOTA = 300;

export function routeKeysOf({ methods, paths }: Operation): string[] {
  return methods.flatMap((method) => paths.map((path) => `${method} ${path}`));
}

/** The gateway takes routes that differ only in the names of their variables for the same. */
export function routeIdentity(routeKey: string): string {
  return routeKey.replace(/\{\w+/g, "{");
}

/** Refuses now what the gateway would refuse halfway through a deploy. CDK itself counts each stack's resources. */
export function checkRoutes(operations: readonly Operation[], routeQuota = DEFAULT_ROUTE_QUOTA): void {
  const routeKeys = ["$default", ...operations.flatMap(routeKeysOf)];
  const integrations = operations.length + 1;
  if (integrations > MAX_INTEGRATIONS) {
    throw new Error(`These doors need ${integrations} integrations, and an HTTP API has ${MAX_INTEGRATIONS}.`);
  }
  if (routeKeys.length > routeQuota) {
    throw new Error(
      `These doors need ${routeKeys.length} routes, and the quota is ${routeQuota}. ` +
        "Switch a door off, or have AWS raise the quota and set routeQuota.",
    );
  }

  const seen = new Set<string>();
  for (const routeKey of routeKeys) {
    if (seen.has(routeIdentity(routeKey))) throw new Error(`The route ${routeKey} is defined twice.`);
    seen.add(routeIdentity(routeKey));
    if (!/^(\$default|[A-Z]+ (\/|(\/([^/{}]+|\{\w+\}))*\/([^/{}]+|\{\w+\+?\})))$/.test(routeKey)) {
      throw new Error(`The route ${routeKey} has an empty segment, or a variable that is not a whole segment.`);
    }
  }
}
