import type { Operation } from "../runtime/pipeline/operation.ts";

export interface Route {
  operation: Operation;
  /** As in the table, with its variables. */
  path: string;
  parameters: Record<string, string>;
}

const segmentsOf = new Map<string, string[]>();

function match(template: string, segments: string[], ignoreCase: boolean): Record<string, string> | undefined {
  const expected = segmentsOf.get(template) ?? template.split("/");
  if (!segmentsOf.has(template)) segmentsOf.set(template, expected);
  if (expected.length !== segments.length) return undefined;
  const parameters: Record<string, string> = {};
  for (const [index, part] of expected.entries()) {
    const segment = segments[index] ?? "";
    if (part.startsWith("{") && segment !== "") parameters[part.slice(1, -1)] = segment;
    else if (ignoreCase ? part.toLowerCase() !== segment.toLowerCase() : part !== segment) return undefined;
  }
  return parameters;
}

function rankOf({ path }: Route): string {
  return path.replace(/[^/]+/g, (part) => (part.startsWith("{") ? "1" : "0"));
}

/** The routes of any method that fit a decoded path. As in API Gateway, a literal segment comes before a variable. */
export function findRoutes(operations: readonly Operation[], path: string, { ignoreCase = false } = {}): Route[] {
  const segments = path.split("/");
  const routes: Route[] = [];
  for (const operation of operations) {
    for (const template of operation.paths) {
      const parameters = match(template, segments, ignoreCase);
      if (parameters) routes.push({ operation, path: template, parameters });
    }
  }
  return routes.sort((one, other) => rankOf(one).localeCompare(rankOf(other)));
}

export function routeFor(routes: Route[], method: string): Route | undefined {
  return routes.find(({ operation }) => operation.methods.some((each) => each === method));
}
