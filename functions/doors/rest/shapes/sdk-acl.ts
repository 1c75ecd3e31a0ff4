/** Tells a client that has only Rebilly's model of an ACL, such as its PHP SDK, from one that drops a restriction on purpose. */

import type { Entry } from "../../../../shared/model/entry.ts";
import { DirectoryError } from "../../../../shared/model/errors.ts";
import { isWithinModel, refuseLossOfHiddenParts, restoreHiddenParts } from "../../../../shared/model/partial-acl.ts";
import type { HttpRequest } from "../../../runtime/pipeline/request.ts";

const SCOPE_KEYS = ["organizationId", "productId", "planId", "customFieldName"];

/** Every role or key that we show has some of these, and Rebilly's model has none. */
const EXTENSIONS = ["number", "guid", "vendor", "requiredLevel", "externalId", "userId", "expiredTime"];

/** Version 2 keeps a record as a plain array, and so loses nothing. */
const TYPED_SDK = /RebillySDK\/PHP-SDK (?![0-2]\.)/i;

function hasExtension(fields: object): boolean {
  return EXTENSIONS.some((name) => name in fields);
}

/** The ACL of the record that is being copied: such a client leaves the `id` in a record that it has fetched. */
export async function aclOfOriginal(
  body: unknown,
  read: (id: string) => Promise<Entry[] | null>,
  targetId?: string,
): Promise<Entry[] | null> {
  const fields: { id?: unknown } = Object(body);
  if (typeof fields.id !== "string" || fields.id === targetId || !("createdTime" in fields) || hasExtension(fields))
    return null;
  try {
    return await read(fields.id);
  } catch (error) {
    if (error instanceof DirectoryError && (error.code === "not-found" || error.code === "forbidden")) return null;
    throw error;
  }
}

/** Where one record is copied over another, an entry that was sent may have come from either. */
export function aclOfEither(current: Entry[] | null | undefined, original: Entry[] | null): Entry[] | null | undefined {
  if (!current || !original) return current ?? original;
  const known = new Set(current.map((entry) => JSON.stringify(entry)));
  return [...current, ...original.filter((entry) => !known.has(JSON.stringify(entry)))];
}

/** The ACL to store for a valid `body` that has the entries `sent`. `stored` is what the client may have read. */
export function aclToStore<Sent extends Entry[] | null>(
  { headers }: HttpRequest,
  body: unknown,
  sent: Sent,
  stored: Entry[] | null | undefined,
): Sent | Entry[] {
  const fields: { acl?: { scope: unknown }[] | null } = Object(body);
  if (!stored || hasExtension(fields) || !isWithinModel(sent ?? [], SCOPE_KEYS)) return sent;

  // A proxy may replace User-Agent. A record that was fetched, and comes back without our fields, tells as much.
  if (TYPED_SDK.test(headers["user-agent"] ?? "") || "createdTime" in fields) {
    if (sent) return restoreHiddenParts(stored, sent, SCOPE_KEYS);
    // A key without an ACL may do everything, as if one entry allowed it.
    refuseLossOfHiddenParts(stored, [{ permissions: ["*"], scope: {} }], SCOPE_KEYS);
  }
  // Any PHP program writes an empty scope so, whether or not it knows what it leaves out.
  if (sent && fields.acl?.some(({ scope }) => Array.isArray(scope))) refuseLossOfHiddenParts(stored, sent, SCOPE_KEYS);
  return sent;
}
