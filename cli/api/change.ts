import { CliError } from "../io/errors.ts";
import type { Api, Reply } from "./client.ts";
import { type ApiRecord, find, findId, KEYS, type Kind, pathOf } from "./records.ts";

type Fields = Record<string, unknown>;

const TRIES = 5;

function isObject(value: unknown): value is Fields {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

/** The merge patch that puts `wanted` in the place of `stored`, where the API would merge two objects. */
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

/** Replaces the given fields. A suspension rests on nothing that was read, so no other write can get in its way. */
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
