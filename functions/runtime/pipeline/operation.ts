import type { Handler } from "./endpoint.ts";

export const DOORS = [
  "rest",
  "authzen",
  "hexonet",
  "tier3",
  "enaio",
  "rambase",
  "scim",
  "provisioning",
  "files",
  "audit",
  "openapi",
  "console",
] as const;
export type DoorName = (typeof DOORS)[number];

export type Method = "GET" | "POST" | "PUT" | "PATCH" | "DELETE";

/** What a function may do to the table. `get` is a batch read, and `check` a condition inside a transaction. */
export type TableRight = "get" | "query" | "put" | "update" | "delete" | "check";

/** Each belongs to one door, and has a dead-letter queue named `failed-…`. */
export const WORK_QUEUES = { commands: "provisioning", imports: "files" } as const satisfies Record<string, DoorName>;
export type WorkQueue = keyof typeof WORK_QUEUES;
export type QueueName = WorkQueue | `failed-${WorkQueue}`;

/** All that a function may touch. Its role on AWS, and its stand-ins in a local run, allow this and no more. */
export interface Grants {
  table: readonly TableRight[];
  /** May read the private signing key. */
  signsTokens?: true;
  /** May read the key that encrypts second factors. */
  readsFactorKey?: true;
  sendsTo?: readonly QueueName[];
  /** In the bucket. A function may write only below `uploads/`. */
  files?: readonly ("read" | "write")[];
  /** May put events on the bus of changes. */
  publishes?: true;
  /** Has the console's files beside its bundle. */
  carriesConsole?: true;
}

export interface DoorFunction extends Grants {
  door: DoorName;
  /** The handler is `functions/doors/<door>/<name>.ts`, or `functions/workers/<name>.ts`. */
  name: string;
  /** Needs more CPU or memory: it hashes passwords, or may read thousands of records. */
  heavy?: true;
}

export interface Operation extends DoorFunction {
  methods: Method[];
  paths: string[];
  /** With "none", the route skips the authorizer: it is public, or its handler checks credentials itself. */
  authentication: "authorizer" | "none";
  load(): Promise<{ handler: Handler }>;
}

/** Whether it needs more than the table, which is all that the fallback has. */
export function needsOwnRole({
  signsTokens,
  readsFactorKey,
  sendsTo,
  files,
  publishes,
  carriesConsole,
}: Grants): boolean {
  return Boolean(signsTokens || readsFactorKey || sendsTo || files || publishes || carriesConsole);
}

export type Needs = Grants & Partial<Pick<Operation, "authentication" | "heavy" | "paths">>;

export const READS: Needs = { table: ["get"] };
export const QUERIES: Needs = { table: ["get", "query"] };
export const LISTS: Needs = { ...QUERIES, heavy: true };
/** `update` is for the count of writes, and `put` for the audit record. */
export const WRITES: Needs = { table: ["get", "put", "update"] };
export const REMOVES: Needs = { table: [...WRITES.table, "delete"] };
/** Those that may have to find another administrator. */
export const CHANGES_ACCESS: Needs = { table: [...REMOVES.table, "query", "check"] };

/** `query` finds the user whom an outside token names by e-mail or `externalId`. */
export const AUTHENTICATES: readonly TableRight[] = ["get", "query"];

/** For a handler that checks bearer tokens itself. */
export function authenticating(needs: Needs): Needs {
  return { ...needs, authentication: "none", table: [...new Set([...needs.table, ...AUTHENTICATES])] };
}

export const PREFIX = "/organizations/{organizationId}";

/** An operation that is served both at its path and under an organization's prefix. */
export function prefixed(
  door: DoorName,
): (route: `${Method} /${string}`, name: string, load: Operation["load"], needs: Needs) => Operation {
  return (route, name, load, needs) => {
    const [method, path] = route.split(" ") as [Method, string];
    return {
      door,
      name,
      methods: [method],
      paths: [path, PREFIX + path],
      authentication: "authorizer",
      load,
      ...needs,
    };
  };
}

const handlers = new WeakMap<object, unknown>();

/** `import()` is slow even for a module that is loaded. */
export async function handlerOf<Loaded>(each: { load(): Promise<{ handler: Loaded }> }): Promise<Loaded> {
  if (!handlers.has(each)) handlers.set(each, (await each.load()).handler);
  return handlers.get(each) as Loaded;
}
