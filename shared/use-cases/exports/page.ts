import type { Caller } from "../../model/caller.ts";
import { DirectoryError, invalid } from "../../model/errors.ts";
import { LIMITS } from "../../model/limits.ts";
import { bytesOf } from "../../model/text.ts";
import { decodeCursor, encodeCursor } from "../../store/lists/cursor.ts";
import type { Directory } from "../../store/store.ts";
import { authorize } from "../runner/authorize.ts";
import { type Context, runAsCaller } from "../runner/context.ts";
import { type ExportedRole, rolesFrom } from "./roles.ts";
import { type ExportedUser, usersAfter } from "./users.ts";

/** Counted as Lambda counts a reply, of which it takes 6 MB. */
const PAGE_BYTES = 5_500_000;

interface ExportRequest {
  /** Without one, the export must fit in a page. */
  cursor: string | undefined;
  limit?: number;
  withHashes: boolean;
  writeUser(user: ExportedUser): string;
  /** Without it, only users are exported. */
  writeRole?(role: ExportedRole): string;
}

export interface ExportPage {
  text: string;
  nextCursor: string | undefined;
}

/** A cursor holds the policy version at the export's start, then the place of the next role or the last user. */
const PLACE = /^(?<version>\d+):(?:roles:(?<role>\d+)|users:(?<user>.+))$/s;

async function* linesBehind(
  context: Context,
  place: string | undefined,
  { withHashes, writeRole, writeUser }: ExportRequest,
): AsyncGenerator<[line: string, place: string]> {
  const current = String(context.snapshot.head.version);
  const { version, role = "0", user } = PLACE.exec(place ?? `${current}:roles:0`)?.groups ?? {};
  if (version === undefined) throw invalid("cursor", "format", "is not a cursor of this export");
  // Users would otherwise name roles that the file lacks, or has under other names.
  if (writeRole && version !== current) {
    throw new DirectoryError("conflict", "A role has changed since this export began. Start it again.");
  }
  if (writeRole && user === undefined) {
    for await (const [each, next] of rolesFrom(context.snapshot, Number(role))) {
      yield [writeRole(each), `${version}:roles:${next}`];
    }
  }
  for await (const [each, position] of usersAfter(context, user, withHashes)) {
    yield [writeUser(each), `${version}:users:${position}`];
  }
}

/** The pages of an export, put one after another, are one file. */
export function exportPage(directory: Directory, caller: Caller, request: ExportRequest): Promise<ExportPage> {
  const { cursor, limit = LIMITS.listRecords, withHashes, writeRole } = request;
  const ordering = { order: writeRole ? "organization" : "users", cursor };
  return runAsCaller(directory, caller, async (context) => {
    authorize(context, "GetUserCollection");
    if (writeRole) authorize(context, "GetRoleCollection");
    if (withHashes) authorize(context, "ExportPasswordHashes");

    const lines: string[] = [];
    let bytes = 0;
    let last = "";
    for await (const [line, place] of linesBehind(context, decodeCursor(ordering), request)) {
      bytes += bytesOf(line);
      if (lines.length > 0 && (lines.length >= limit || bytes > PAGE_BYTES)) {
        if (cursor !== undefined) return { text: lines.join(""), nextCursor: encodeCursor(ordering, last) };
        const advice = 'Send cursor=start, and follow Link: rel="next" until it is absent';
        throw invalid("cursor", "missing", `is required, because the export does not fit in one reply. ${advice}`);
      }
      lines.push(line);
      last = place;
    }
    return { text: lines.join(""), nextCursor: undefined };
  });
}
