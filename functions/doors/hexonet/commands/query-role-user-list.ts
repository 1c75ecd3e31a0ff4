import * as z from "zod";
import { InvalidError } from "../../../../shared/model/errors.ts";
import { LIMITS } from "../../../../shared/model/limits.ts";
import { listUsersAcross } from "../../../../shared/use-cases/users/list-across.ts";
import { Refusal } from "../wire/door.ts";
import { choice, Text, wholeNumber } from "../wire/parameters.ts";
import { command } from "./command.ts";
import { descriptionLines, formatDate, statusOf } from "./role-user.ts";

const Count = wholeNumber(0, 2 ** 31 - 1);

const Query = z.strictObject({
  ROLEID: z.string().max(255).optional(),
  SUBUSER: Text.optional(),
  FIRST: Count.optional(),
  LIMIT: Count.optional(),
  ORDERBY: choice("roleid", "roleiddesc").optional(),
  USERDEPTH: choice("self", "subuser", "all").optional(),
});

const DEPTHS = { self: "own", subuser: "children", all: "all" } as const;

/** The directory advises a cursor, which this protocol does not have. */
function withoutCursorAdvice(error: unknown): never {
  if (!(error instanceof InvalidError) || error.problems[0]?.field === "depth") throw error;
  const budget = `${LIMITS.listRecords} users or ${LIMITS.listBytes / 2 ** 20} MB`;
  throw new Refusal(
    549,
    `This page needs more than one call may read (${budget}). Name a ROLEID, or use the REST API.`,
  );
}

export const queryRoleUserList = command({ shape: Query, unknownAccount: 541 }, async (given, caller, directory) => {
  const { ROLEID, FIRST = 0, LIMIT, ORDERBY, USERDEPTH = "self" } = given;
  // The SDKs page by the LIMIT that is returned, and would never end on 0.
  const limit = Math.min(LIMIT || LIMITS.pageSize, LIMITS.pageSize);
  const { users, total } = await listUsersAcross(directory, caller, {
    depth: DEPTHS[USERDEPTH],
    username: ROLEID || undefined,
    descending: ORDERBY === "roleiddesc",
    offset: FIRST,
    limit,
  }).catch(withoutCursorAdvice);
  return {
    FIRST: [FIRST],
    LAST: [FIRST + users.length - 1],
    COUNT: [users.length],
    TOTAL: [total],
    LIMIT: [limit],
    USER: users.map((user) => user.organizationId),
    STATUS: users.map(statusOf),
    DEFAULTPOLICY: users.map((user) => user.defaultPolicy.toUpperCase()),
    CREATEDDATE: users.map((user) => formatDate(user.createdAt)),
    UPDATEDDATE: users.map((user) => formatDate(user.updatedAt)),
    ROLEID: users.map((user) => user.username),
    DESCRIPTION: users.map((user) => descriptionLines(user).join(" ")),
  };
});
