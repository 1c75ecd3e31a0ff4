import type { UserRow } from "../../../shared/use-cases/users/get.ts";
import { listUsersFrom } from "../../../shared/use-cases/users/list.ts";
import type { Handler } from "../../runtime/pipeline/endpoint.ts";
import { operation } from "./door.ts";
import { matches } from "./filter/match.ts";
import { searchOf } from "./parameters.ts";
import { USER } from "./schema/types.ts";
import { readSearch, searchReply } from "./search.ts";
import { presentUser } from "./shapes/user.ts";

export const findUsers: Parameters<typeof operation>[1] = async (call, directory) => {
  const present = (row: UserRow) => presentUser(row, call.request);
  const search = readSearch(USER, searchOf(call), present);
  const { filter, query } = search;
  const where = filter && ((row: UserRow) => matches(filter, present(row)));
  const page = await listUsersFrom(directory, call.caller, { ...query, where });
  return searchReply(search, page, page.items.map(present));
};

export const handler: Handler = operation({}, findUsers);
