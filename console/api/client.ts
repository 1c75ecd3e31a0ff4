import type { Problem, Role, User } from "../../api-types/index.ts";
import { sessionState, setSession } from "./session.ts";

export type FieldProblem = Required<Problem>["invalidFields"][number];

export class ApiError extends Error {
  /** 0 when there was no reply. */
  readonly status: number;
  readonly fields: FieldProblem[];

  constructor(status: number, message: string, fields: FieldProblem[] = []) {
    super(message);
    this.status = status;
    this.fields = fields;
  }
}

/** For what a form can get wrong and a request cannot express. */
export function invalid(field: string, message: string): ApiError {
  return new ApiError(422, `${field}: ${message}`, [{ field, message }]);
}

export interface Options {
  query?: Record<string, string | undefined>;
  body?: object;
  etag?: string;
  organizationId?: string;
  signal?: AbortSignal;
}

export interface Reply<Data> {
  data: Data;
  etag?: string;
  next?: string;
  total?: number;
}

export interface Page<Item> {
  items: Item[];
  /** Present until the end has been seen, however short the page. */
  next?: string;
  total?: number;
}

export function pathOf(collection: string, id: string): string {
  return `${collection}/${encodeURIComponent(id)}`;
}

/** `path` has no leading slash: the API lies beside the page, perhaps below a base path. */
export async function call<Data>(method: string, path: string, options: Options = {}): Promise<Reply<Data>> {
  const { session } = sessionState();
  const { query = {}, body, etag, signal, organizationId = session?.organizationId } = options;
  const url = new URL(organizationId ? `${pathOf("organizations", organizationId)}/${path}` : path, location.href);
  for (const [name, value] of Object.entries(query)) if (value) url.searchParams.set(name, value);
  const isFile = body instanceof Blob;
  const response = await fetch(url, {
    method,
    signal,
    credentials: "omit",
    body: isFile ? body : JSON.stringify(body),
    headers: {
      ...(session && { authorization: `Bearer ${session.token}` }),
      ...(body && { "content-type": isFile ? "application/octet-stream" : "application/json" }),
      ...(etag && { "if-match": etag }),
    },
  }).catch(() => {
    throw new ApiError(0, "The service did not answer. Check your connection, and try again.");
  });
  const data = response.status === 204 ? null : await response.json().catch(() => undefined);

  if (response.status === 401 && session && session.token === sessionState().session?.token)
    setSession(undefined, "Your session has ended. Sign in again.");
  if (!response.ok || data === undefined) {
    const message = data?.detail ?? data?.message ?? `The reply (${response.status}) could not be read.`;
    throw new ApiError(response.status, message, data?.invalidFields);
  }
  const header = (name: string): string | undefined => response.headers.get(name) ?? undefined;
  const total = header("pagination-total");
  return {
    data,
    etag: header("etag"),
    next: header("pagination-next-cursor"),
    total: total ? Number(total) : undefined,
  };
}

export async function list<Item>(path: string, query: Options["query"], signal?: AbortSignal): Promise<Page<Item>> {
  const { data, next, total } = await call<Item[]>("GET", path, { query: { limit: "50", ...query }, signal });
  return { items: data, next, total };
}

/** The records that have one of these values. The API reads them by key, however many others there are. */
export async function lookUp<Item>(
  path: "users" | "roles",
  field: "id" | "name" | "username" | "email",
  values: string[],
  signal?: AbortSignal,
): Promise<Item[]> {
  // A request's line and headers may have 10 KB.
  const size = field === "id" ? 50 : 3;
  const escaped = values.map((value) => value.replace(/[,;!@\\]/g, "\\$&"));
  const chunks = Array.from({ length: Math.ceil(values.length / size) }, (_, at) =>
    escaped.slice(at * size, (at + 1) * size),
  );
  const expand = path === "users" ? "roles" : undefined;
  const pages = await Promise.all(
    chunks.map((chunk) => list<Item>(path, { filter: `${field}:${chunk.join(",")}`, limit: "100", expand }, signal)),
  );
  return pages.flatMap(({ items }) => items);
}

// A text search reads through the directory. So its first page is the exact matches, which are read by key.

export async function searchUsers(text: string, cursor: string | undefined, signal: AbortSignal): Promise<Page<User>> {
  if (!text || cursor)
    return list("users", { q: text, sort: "username", expand: "roles", cursor: cursor ?? "start" }, signal);
  const fields = ["username", "email"] as const;
  const found = await Promise.all(fields.map((field) => lookUp<User>("users", field, [text], signal)));
  return { items: found.flat(), next: "start" };
}

export async function searchRoles(text: string, cursor: string | undefined, signal: AbortSignal): Promise<Page<Role>> {
  if (!text || cursor) return list("roles", { q: text, sort: "name", cursor: cursor ?? "start" }, signal);
  return { items: await lookUp<Role>("roles", "name", [text], signal), next: "start" };
}
