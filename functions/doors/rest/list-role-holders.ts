import { LIMITS } from "../../../shared/model/limits.ts";
import { formatTime } from "../../../shared/model/time.ts";
import { whoHolds } from "../../../shared/use-cases/checks/who-holds.ts";
import { DEFAULT_LIMIT, listed, readInteger } from "../../runtime/pipeline/paging.ts";
import { operation } from "./door.ts";
import { refuseParameters } from "./lists/query.ts";

export const handler = operation({}, async ({ request, caller, id }, directory) => {
  refuseParameters(request, ["offset", "filter", "sort", "q"]);
  const limit = readInteger(request, "limit", LIMITS.pageSize) || DEFAULT_LIMIT;
  const page = await whoHolds(directory, caller, { id }, { limit, cursor: request.query.get("cursor") || undefined });
  return listed(request, { limit, offset: 0 }, page, ({ user, path, validity }) => ({
    id: user.id,
    username: user.username,
    status: user.status,
    direct: path.length === 1,
    path,
    validFrom: formatTime(validity.validFrom),
    validTo: formatTime(validity.validTo),
  }));
});
