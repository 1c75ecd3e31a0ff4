import * as z from "zod/mini";
import { foldCase } from "../../../shared/model/text.ts";
import { validate } from "../../../shared/model/validate.ts";
import { decodeCursor, encodeCursor } from "../../../shared/store/lists/cursor.ts";
import { whatCan } from "../../../shared/use-cases/checks/what-can.ts";
import { Evaluation, toCheck } from "./evaluation.ts";
import { operation, PageRequest, results, toPaging } from "./search.ts";

export const ActionSearch = z.extend(z.omit(Evaluation, { action: true }), { page: PageRequest });

export const handler = operation({ body: true, unmetered: true }, async ({ caller, body }, directory) => {
  const search = validate(ActionSearch, body, { code: "malformed" });
  const { limit, cursor } = toPaging(search.page);
  const ordering = { order: "name", cursor };
  const after = decodeCursor(ordering) ?? "";
  const rest = (await whatCan(directory, caller, toCheck(search))).filter(({ name }) => foldCase(name) > after);
  const last = rest.length > limit ? rest[limit - 1] : undefined;
  const actions = rest.slice(0, limit).map(({ name, except, decision: { reason, roles } }) => ({
    name,
    properties: { reason, roles, ...(name.includes("*") && { pattern: true, except }) },
  }));
  return results(actions, last && encodeCursor(ordering, foldCase(last.name)));
});
