import { formatTime } from "../../../shared/model/time.ts";
import { accessOf } from "../../../shared/use-cases/checks/what-can.ts";
import { listed, pageOf, readInteger } from "../../runtime/pipeline/paging.ts";
import { operation } from "./door.ts";
import { refuseParameters } from "./lists/query.ts";

/** Whole unless `limit` says otherwise, since an allow means little without the denies. */
export const handler = operation({}, async ({ request, caller, id }, directory) => {
  refuseParameters(request, ["cursor", "filter", "sort", "q"]);
  const { blockedBy, rules } = await accessOf(directory, caller, id);
  const offset = readInteger(request, "offset", Number.MAX_SAFE_INTEGER) ?? 0;
  const limit = readInteger(request, "limit", Number.MAX_SAFE_INTEGER) ?? rules.length;
  const page = pageOf(rules, { limit, offset });
  return listed(request, { limit, offset }, page, ({ rule, source, roles, validTo, allowedIps, isAboveLevel }) => ({
    entry: rule.entry,
    source,
    roles,
    validTo: formatTime(validTo),
    allowedIps,
    withheld: rule.denies ? null : (blockedBy ?? (isAboveLevel ? "level-too-low" : null)),
  }));
});
