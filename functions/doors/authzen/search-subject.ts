import * as z from "zod/mini";
import { validate } from "../../../shared/model/validate.ts";
import { whoCan } from "../../../shared/use-cases/checks/who-can.ts";
import { Entity, Evaluation, isUser, toCheck } from "./evaluation.ts";
import { operation, PageRequest, results, toPaging } from "./search.ts";

export const SubjectSearch = z.extend(Evaluation, { subject: z.omit(Entity, { id: true }), page: PageRequest });

export const handler = operation({ body: true, unmetered: true }, async ({ caller, body }, directory) => {
  const search = validate(SubjectSearch, body, { code: "malformed" });
  const { items, nextCursor } = await whoCan(directory, caller, toCheck(search), toPaging(search.page));
  if (!isUser(search.subject)) return results([], undefined);
  const subjects = items.map(({ user: { id, username }, decision }) => {
    // Without the entry, which may be large and would be repeated for each holder.
    const { reason, roles } = decision;
    return { type: "user", id, properties: { username, reason, roles } };
  });
  return results(subjects, nextCursor);
});
