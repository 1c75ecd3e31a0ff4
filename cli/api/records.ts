import { Id } from "../../shared/model/fields.ts";
import { CliError } from "../io/errors.ts";
import { type Fields, isObject } from "../io/files.ts";
import type { Api, Reply } from "./client.ts";
import { segment } from "./connection.ts";

/** A user, a role or a key, for the commands that treat them alike. */
export interface ApiRecord extends Fields {
  id: string;
}

export interface Kind {
  noun: string;
  path: string;
  /** The field by which people know a record. */
  nameField?: string;
}

export const USERS: Kind = { noun: "user", path: "/users", nameField: "username" };
export const ROLES: Kind = { noun: "role", path: "/roles", nameField: "name" };
export const KEYS: Kind = { noun: "key", path: "/api-keys" };

export function pathOf({ path }: Kind, id: string): string {
  return `${path}/${segment(id)}`;
}

async function findByName(api: Api, kind: Kind, name: string): Promise<ApiRecord | undefined> {
  if (!kind.nameField || name === "") return undefined;
  const filter = `${kind.nameField}:${name.replace(/[,;!@\\]/g, "\\$&")}`;
  return (await api.send<ApiRecord[]>("GET", kind.path, { query: { filter } })).body[0];
}

/** By id, or else by name. */
export async function find<Found = ApiRecord>(api: Api, kind: Kind, handle: string): Promise<Reply<Found>> {
  let failure = new CliError(`There is no ${kind.noun} "${handle}".`, {
    hint: `See \`rolegate ${kind.noun}s list\`, and check --organization.`,
  });
  if (Id.safeParse(handle).success) {
    try {
      return await api.send<Found>("GET", pathOf(kind, handle));
    } catch (error) {
      // A permission that is scoped by id refuses a name in its place.
      if (!(error instanceof CliError) || (error.status !== 404 && error.status !== 403)) throw error;
      if (error.status === 403) failure = error;
    }
  }
  const named = await findByName(api, kind, handle);
  if (!named) throw failure;
  return api.send<Found>("GET", pathOf(kind, named.id));
}

/** For a write that needs no right to read. A handle that the caller may not look up is taken for an id. */
export async function findId(api: Api, kind: Kind, handle: string): Promise<string> {
  const unlessForbidden = (error: unknown): undefined => {
    if (!(error instanceof CliError) || error.status !== 403) throw error;
  };
  const found = await find(api, kind, handle).catch(unlessForbidden);
  return (found?.body ?? (await findByName(api, kind, handle).catch(unlessForbidden)))?.id ?? handle;
}

export async function idsOf(api: Api, kind: Kind, handles: string[]): Promise<string[]> {
  const ids = new Set<string>();
  for (const handle of handles) ids.add((await find(api, kind, handle)).body.id);
  return [...ids];
}

const TRIES = 5;

/**
 * The merge patch that replaces `stored` by `wanted`. It sets the members that go to null, or the API would keep them.
 */
function replacing(stored: unknown, wanted: unknown): unknown {
  if (!isObject(stored) || !isObject(wanted)) return wanted;
  const given = new Map(Object.entries(wanted));
  return Object.fromEntries([
    ...given,
    ...Object.entries(stored).map(([name, value]) => [name, replacing(value, given.get(name) ?? null)]),
  ]);
}

function suspends({ status }: Fields): boolean {
  return typeof status === "string" && status.toLowerCase() !== "active";
}

/** Fails if somebody has changed the record since it was fetched. Keys have no PATCH, and go back whole. */
async function write<Found extends { id: string }>(
  api: Api,
  kind: Kind,
  { body, etag }: Reply<Found>,
  changes: Fields,
): Promise<Found> {
  const [method, sent] = kind.path === KEYS.path ? ["PUT", { ...body, ...changes }] : ["PATCH", changes];
  return (await api.send<Found>(method, pathOf(kind, body.id), { body: sent, headers: { "if-match": etag } })).body;
}

/** Replaces the given fields. A suspension is sent without If-Match, so that no other write can get in its way. */
export async function setFields(api: Api, kind: Kind, handle: string, fields: Fields): Promise<ApiRecord> {
  if (suspends(fields) && !Object.values(fields).some(isObject)) {
    return (await api.send<ApiRecord>("PATCH", pathOf(kind, await findId(api, kind, handle)), { body: fields })).body;
  }
  const found = await find(api, kind, handle);
  const changes = Object.entries(fields).map(([name, value]) => [name, replacing(found.body[name], value)]);
  return write(api, kind, found, Object.fromEntries(changes));
}

/** For a change that is worked out from the record. It starts again if another write gets in between. */
export async function edit<Found extends { id: string }>(
  api: Api,
  kind: Kind,
  handle: string,
  toChanges: (record: Found) => Fields,
): Promise<{ before: Found; after: Found }> {
  for (let attempt = 1; ; attempt++) {
    const found = await find<Found>(api, kind, handle);
    try {
      return { before: found.body, after: await write(api, kind, found, toChanges(found.body)) };
    } catch (error) {
      if (!(error instanceof CliError) || error.status !== 412 || attempt === TRIES) throw error;
    }
  }
}
